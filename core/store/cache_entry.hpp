#pragma once

#include <bit>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "core/store/segments.hpp"
#include "core/store/version.hpp"

namespace structcache::core {

class CacheEntry;

// The place of one component.
struct Slot : Segments::Member {
  bool is_named = false;
};

struct NamedSlot : Slot {
  Content content;
  double fetch_cost = 1;
  CacheEntry* entry = nullptr;
  const std::string* name = nullptr;
};

// A version and its components. Most have one component, a plain body. So an entry is the slot for
// that itself, and is one allocation with its key.
class CacheEntry : private Slot {
 public:
  struct Deleter {
    void operator()(CacheEntry* entry) const;
  };
  using Owner = std::unique_ptr<CacheEntry, Deleter>;

  static Owner make(std::string_view key, VersionHandle version);

  std::string_view key() const { return {reinterpret_cast<const char*>(this + 1), key_size_}; }
  bool empty() const { return !has_body_ && !named_; }

  // Null if there is no such component.
  Slot* find(std::string_view name);
  std::vector<Slot*> slots();
  // For a name that is not taken. The slot is yet to be described to its policy.
  Slot& add(std::string_view name, Component component);
  // Gives the content, so that the caller can free it outside its lock.
  Content remove(Slot& slot);

  static CacheEntry& of(Slot& slot) {
    return slot.is_named ? *static_cast<NamedSlot&>(slot).entry : static_cast<CacheEntry&>(slot);
  }
  static std::string_view name_of(const Slot& slot) {
    return slot.is_named ? *static_cast<const NamedSlot&>(slot).name : body_name;
  }
  static Component component_in(const Slot& slot);

  VersionHandle version;

 private:
  friend class EntryTable;

  CacheEntry() = default;

  Bytes body_;
  std::unique_ptr<std::map<std::string, NamedSlot, std::less<>>> named_;
  CacheEntry* next_ = nullptr;  // in its bucket
  std::uint32_t key_size_ = 0;
  std::uint16_t hash_bits_ = 0;  // spare most comparisons of keys
  bool has_body_ = false;
};

// Owns entries, and finds them by key. Several may have one key. It is not a standard container,
// whose nodes would add a tenth to what a small entry costs beside its content.
class EntryTable {
 public:
  static std::size_t hash_of(std::string_view key) { return std::hash<std::string_view>{}(key); }

  EntryTable() = default;
  EntryTable(const EntryTable&) = delete;
  ~EntryTable();

  template <typename Visit>
  void for_key(std::string_view key, std::size_t hash, Visit visit) const {
    for (auto* entry = buckets_[bucket_of(hash)]; entry; entry = entry->next_) {
      if (entry->hash_bits_ == bits_of(hash) && entry->key() == key) visit(*entry);
    }
  }

  // Visits some buckets from `first` on, and gives the next; nothing after the last. A scan in such
  // steps misses no entry that stays, even if the table grows in between.
  template <typename Visit>
  std::optional<std::size_t> for_buckets(std::size_t first, std::size_t count, Visit visit) const {
    const auto end = first + std::min(count, buckets_.size() - first);
    for (auto* entry : std::span(buckets_).subspan(first, end - first)) {
      while (entry) visit(*std::exchange(entry, entry->next_));
    }
    return end < buckets_.size() ? std::optional(end) : std::nullopt;
  }

  CacheEntry& insert(CacheEntry::Owner entry);
  CacheEntry::Owner extract(CacheEntry& entry);

 private:
  // The lowest bits have chosen the table.
  std::size_t bucket_of(std::size_t hash) const { return (hash >> 14) & (buckets_.size() - 1); }
  static std::uint16_t bits_of(std::size_t hash) {
    return static_cast<std::uint16_t>(std::rotl(hash, 16));
  }
  void link(CacheEntry& entry);

  std::vector<CacheEntry*> buckets_{nullptr};
  std::size_t size_ = 0;
};

}  // namespace structcache::core
