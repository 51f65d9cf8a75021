#pragma once

#include <array>
#include <atomic>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <span>
#include <vector>

#include "core/store/cache_entry.hpp"
#include "core/store/fences.hpp"
#include "core/store/key.hpp"
#include "core/store/segments.hpp"
#include "core/store/version.hpp"

namespace structcache::core {

// A component, with the version that it belongs to.
struct Held {
  VersionHandle version;
  Component component;
};

struct Lookup {
  std::optional<Held> held;
  // On a miss, some other version of the URL if there is one. It tells what the URL varies on.
  VersionHandle sibling;
};

struct StoreStats {
  std::size_t bytes = 0;
  std::size_t components = 0;
  std::uint64_t evictions = 0;
  std::size_t capacity = 0;
  // Of the components in those segments.
  std::size_t xml_bytes = 0;
  std::size_t spare_bytes = 0;
};

// A version with all its components.
struct Listed {
  struct Item {
    std::string name;
    Content content;
    std::size_t size = 0;
    Segment segment = Segment::objects;
  };

  CacheKey key;
  VersionHandle version;
  std::vector<Item> components;
};

// Maps a key to its versions, one per variant, and each version to its components, within one
// budget of bytes. A version lives as long as any of its components. Safe to use from any thread.
//
// A look-up locks only the key's shard. Changes also take one lock over the budget and the policy,
// so the victim is the least of the whole store and a single component may fill all of it. Long
// work lets go of its lock every few hundred entries.
class Store {
 public:
  Store(std::size_t capacity, std::unique_ptr<EvictionPolicy> object_policy);

  // For use while that segment is empty.
  void rank_xml_by(std::unique_ptr<EvictionPolicy> policy) {
    segments_.set_policy(Segment::xml, std::move(policy));
  }

  // What a component takes of the budget, and what its version takes besides.
  static std::size_t size_of(std::string_view name, const Content& content);
  static std::size_t entry_bytes(KeyView key, const Version& version);

  // The first of `names` that the newest version matching `request` has. Counts a hit on it.
  Lookup find(KeyView key, const Fields& request, std::span<const std::string_view> names);

  // The components with these names, up to the first that is missing. Counts a hit on each.
  std::vector<Content> gather(KeyView key, VersionId id, std::span<const std::string_view> names);
  // The same, and counts no hit.
  std::vector<Content> peek(KeyView key, VersionId id, std::span<const std::string_view> names);
  // Whether any version has this component. Counts no hit.
  bool has(KeyView key, std::string_view name);

  // The id for a fetch that is about to begin.
  VersionId next_version_id() { return next_id_++; }

  // False once the key has been purged or replaced since that fetch began. Rarely also false for
  // the sake of another key, which costs a miss and no more.
  bool is_current(KeyView key, VersionId id) const { return fences_.admit(key, id); }

  // Whether some component of this version is stored.
  bool holds(KeyView key, VersionId id);

  // Adds or replaces a component, evicting others as needed. Refuses one that cannot fit, that its
  // policy does not admit, or whose version is outdated.
  bool insert(KeyView key, const VersionHandle& version, std::string_view name,
              const Component& component);

  // Whether a component of this size would now be admitted by priority, if its recent uses had
  // saved this much per byte.
  bool would_admit(std::size_t size, double saved_per_byte);

  // The least such saving that would admit it; infinite if it can never fit.
  double price_of_room(std::size_t size);
  // Scales the recent uses of all that has been made from a document.
  void discount(KeyView document, double factor);
  void erase(KeyView key, VersionId id, std::span<const std::string_view> names);
  void erase_prefixed(KeyView key, VersionId id, std::string_view prefix);

  // Gives all components of the version with this id its new fields and freshness.
  void refresh(KeyView key, const VersionHandle& version);

  // Drops the versions that match `request` and are older than the fetch `id`.
  void supersede(KeyView key, const Fields& request, VersionId id);

  // The same for a new version. If an older one has its digest, the new one takes over the
  // components of that.
  void supersede(KeyView key, const Fields& request, const VersionHandle& version);

  // Drops what is older than the fetch `id`, and comes from other content of `document` than that
  // with this digest. Returns whether there was any.
  bool supersede_document(KeyView document, VersionId id, std::uint64_t digest);

  // Drops every version under a URL, and outdates its fetches under way. Gives their number.
  std::size_t purge(std::string_view url);

  // The same for all URLs with a prefix, in two steps. A ban hides them at once. Sweeping it takes
  // a scan of the whole store, and frees them.
  Ban ban(std::string prefix);
  std::size_t sweep(const Ban& ban);

  // Evicts the origin's own bytes under this key, for an owner that chooses its victims itself.
  void evict_bodies(KeyView key);

  // Has `watcher` told the key and name of each component that has come or left. It is called under
  // the store's lock.
  using Watcher = std::function<void(KeyView, std::string_view name)>;
  void watch(Watcher watcher);
  // Gives `disposer` the large content that leaves, so that it is not freed under the store's lock.
  void dispose_with(std::function<void(Content)> disposer);

  // These count no hit.
  std::vector<Listed> list(std::string_view prefix, std::size_t limit);
  std::vector<Listed> inspect(KeyView key);
  std::vector<Listed> inspect_with_answers(KeyView document);

  void resize(std::size_t capacity);

  // Takes some of the budget away, for memory that is held elsewhere.
  void set_aside(std::size_t bytes);
  void give_back(std::size_t bytes);

  double age() const { return segments_.age(); }
  StoreStats stats() const;

 private:
  // The entries that hold peers' answers from one document.
  struct PeerAnswers {
    std::uint64_t digest = 0;  // of the document, when it was last heard of
    std::set<CacheEntry*> entries;
  };

  struct alignas(64) Shard {
    std::mutex mutex;
    EntryTable entries;
  };

  enum class Insertion { done, refused, made_some_room };

  static constexpr std::size_t shard_count = 64;
  static constexpr std::size_t max_variants = 32;
  static constexpr std::size_t steps_per_lock = 256;

  static Listed listing_of(CacheEntry& entry);
  Shard& shard_of(KeyView key) { return shards_[EntryTable::hash_of(key.text()) % shard_count]; }
  bool is_banned(const CacheEntry& entry) const {
    return fences_.is_banned(entry.key(), entry.version->id);
  }
  std::vector<Content> collect(KeyView key, VersionId id, std::span<const std::string_view> names,
                               const std::function<void(Slot&)>& visit);
  Insertion try_insert(KeyView key, const VersionHandle& version, std::string_view name,
                       const Component& component);

  // These need `changes_` or the shard's lock to be held.
  std::vector<CacheEntry*> entries_of(KeyView key);
  CacheEntry* entry_of(KeyView key, VersionId id);

  // These need `changes_`.
  bool clear_way_for(KeyView key, const Version& version);
  bool has_place_for(const Segments::Member& newcomer, std::size_t bytes);
  void set_version(CacheEntry& entry, const VersionHandle& version);
  std::vector<CacheEntry*> entries_with_answers(KeyView document);
  void remove(Slot& slot);
  void account_for_leaving(Slot& slot);
  void dispose_of_leaving();
  void shrink_to_capacity();
  void outdate(CacheEntry& entry);
  void drop(CacheEntry& entry);
  void evict_one();
  // For a slot that its policy has forgotten. Drops the entry with its last component.
  void discard(Slot& slot);

  std::array<Shard, shard_count> shards_;
  std::atomic<VersionId> next_id_ = 1;
  Fences fences_;

  mutable std::mutex changes_;
  std::map<std::string, PeerAnswers, std::less<>> peer_answers_;  // by document
  Watcher watcher_;
  std::function<void(Content)> disposer_;
  std::vector<Content> leaving_;  // for the disposer, once the store has let go of it
  std::size_t set_aside_ = 0;
  std::size_t budget_;
  std::size_t capacity_;  // what is left of that
  Segments segments_;
  StoreStats stats_;
};

}  // namespace structcache::core
