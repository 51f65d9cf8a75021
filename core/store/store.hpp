#pragma once

#include <array>
#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/store/family.hpp"
#include "core/store/key.hpp"
#include "core/store/lanes.hpp"
#include "core/store/version.hpp"

namespace structcache::core {

// A piece, with the version that it belongs to.
struct Held {
  VersionHandle version;
  Piece piece;
};

struct Lookup {
  std::optional<Held> held;

  // On a miss, some other version of the URL if there is one. It tells what the URL varies on.
  VersionHandle sibling;
};

struct StoreStats {
  std::size_t bytes = 0;
  std::size_t pieces = 0;
  std::uint64_t evictions = 0;
  std::size_t capacity = 0;
  std::size_t xml_bytes = 0;  // of the pieces in that lane
};

// A version with all its pieces.
struct Listed {
  struct Item {
    std::string name;
    Content content;
    std::size_t size = 0;
    Lane lane = Lane::objects;
  };

  std::string key;
  VersionHandle version;
  std::vector<Item> pieces;
};

// Maps a URL to its versions, one per variant, and each version to its pieces, within one budget of
// bytes. A version lives as long as any of its pieces. Safe to use from any thread.
//
// A look-up locks only the URL's shard. Changes also take one lock over the budget and the policy,
// so the victim is the least of the whole store and a single piece may fill all of it.
class Store {
 public:
  Store(std::size_t capacity, std::unique_ptr<EvictionPolicy> object_policy,
        std::unique_ptr<EvictionPolicy> xml_policy);

  // What a piece takes of the budget.
  static std::size_t size_of(std::string_view name, const Content& content);

  // What its version takes besides.
  static std::size_t family_bytes(std::string_view url, const Version& version);

  // The first of `names` that the newest version matching `request` has. Counts a hit on it.
  Lookup find(std::string_view url, const Fields& request, std::span<const std::string_view> names);

  // The pieces with these names, up to the first that is missing. Counts a hit on each.
  std::vector<Content> gather(std::string_view url, VersionId id,
                              std::span<const std::string_view> names);

  // The id for a fetch that is about to begin.
  VersionId next_version_id() { return next_id_++; }

  // False once the URL has been invalidated or replaced since that fetch began. Rarely also false
  // for the sake of another URL, which costs a miss and no more.
  bool is_current(std::string_view url, VersionId id) const {
    const auto document = url_of_key(url);
    return id >= oldest_current_anywhere_ && id >= oldest_current_[fence_index(url)] &&
           (document.size() == url.size() || id >= oldest_current_[fence_index(document)]);
  }

  // Whether some piece of this version is stored.
  bool holds(std::string_view url, VersionId id);

  // Adds or replaces a piece, evicting others as needed. Refuses one that cannot fit, that its
  // policy does not admit, or whose version is outdated.
  bool insert(std::string_view url, const VersionHandle& version, std::string_view name,
              Piece piece);

  // Whether a piece of this size would now be admitted by standing, if its recent uses had saved
  // this much per byte.
  bool would_admit(std::size_t size, double saved_per_byte);

  void erase(std::string_view url, VersionId id, std::span<const std::string_view> names);

  // Gives all pieces of the version with this id its new fields and freshness.
  void refresh(std::string_view url, const VersionHandle& version);

  // Drops the versions that match `request` and are older than the fetch `id`.
  void supersede(std::string_view url, const Fields& request, VersionId id);

  // The same, for a version whose whole `content` has arrived. If that is just what an older one
  // had, the new one takes over its pieces.
  void supersede(std::string_view url, const Fields& request, const VersionHandle& version,
                 std::string_view content);

  // Drops what is older than the fetch `id`, and comes from other content of the document at `url`
  // than that with this digest. Returns whether there was any.
  bool supersede_document(std::string_view url, VersionId id, std::uint64_t digest);

  // Drops every version, and outdates the fetches under way. Returns whether there was any version.
  bool invalidate(std::string_view url) { return purge({std::string(url)}) > 0; }
  // The same for all that `purge` covers. Returns the number of versions.
  std::size_t purge(const Purge& purge);

  // Evicts the origin's own bytes under this key, for an owner that chooses its victims itself.
  void evict_bodies(std::string_view key);
  // Has `watcher` told the key of each body that leaves. It is called under the store's lock.
  void watch_bodies(std::function<void(std::string_view)> watcher);

  // These two count no hit.
  std::vector<Listed> list(std::string_view prefix, std::size_t limit);
  std::vector<Listed> inspect(std::string_view key);

  void resize(std::size_t capacity);

  // Takes some of the budget away for good, for memory that is held elsewhere.
  void set_aside(std::size_t bytes);
  double age() const { return lanes_.age(); }
  StoreStats stats() const;

 private:
  // The families that hold peers' answers from one document.
  struct Fragments {
    std::uint64_t digest = 0;  // of the document, when it was last heard of
    std::set<Family*> families;
  };

  struct alignas(64) Shard {
    std::mutex mutex;
    FamilyTable families;
  };

  static constexpr std::size_t shard_count = 64;
  static constexpr std::size_t fence_count = 16384;
  static constexpr std::size_t max_variants = 32;

  static std::size_t fence_index(std::string_view url) {
    return FamilyTable::hash_of(url) % fence_count;
  }
  static Listed listing_of(Family& family);
  Shard& shard_of(std::string_view url) { return shards_[fence_index(url) % shard_count]; }

  // These need `changes_` or the shard's lock to be held.
  std::vector<Family*> families_of(std::string_view url);
  Family* family_of(std::string_view url, VersionId id);

  // These need `changes_`.
  bool clear_way_for(std::string_view url, const Version& version);
  bool has_place_for(const Lanes::Entry& newcomer, std::size_t bytes);
  void set_version(Family& family, const VersionHandle& version);
  std::vector<Family*> families_with_fragments(std::string_view url);
  void remove(Slot& slot);
  void account_for_leaving(Slot& slot);
  void shrink_to_capacity();
  void outdate(Family& family);
  void drop(Family& family);
  void evict_one();
  // For a slot that its policy has forgotten. Drops the family with its last piece.
  void discard(Slot& slot);

  std::array<Shard, shard_count> shards_;
  std::atomic<VersionId> next_id_ = 1;
  std::array<std::atomic<VersionId>, fence_count> oldest_current_{};

  std::atomic<VersionId> oldest_current_anywhere_ = 0;

  mutable std::mutex changes_;
  std::map<std::string, Fragments, std::less<>> fragments_;  // by document
  std::function<void(std::string_view)> watcher_;
  std::size_t set_aside_ = 0;
  std::size_t capacity_;
  Lanes lanes_;
  StoreStats stats_;
};

}  // namespace structcache::core
