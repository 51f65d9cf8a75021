#pragma once

#include <bit>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "core/store/lanes.hpp"
#include "core/store/version.hpp"

namespace structcache::core {

class Family;

// The place of one piece.
struct Slot : Lanes::Entry {
  bool is_named = false;
};

struct NamedSlot : Slot {
  Content content;
  double fetch_cost = 1;
  Family* family = nullptr;
  const std::string* name = nullptr;
};

// A version and its pieces. Most have one piece, a plain body. So a family is the slot for that
// itself, and is one allocation with its key.
class Family : private Slot {
 public:
  struct Deleter {
    void operator()(Family* family) const;
  };
  using Owner = std::unique_ptr<Family, Deleter>;

  static Owner make(std::string_view key, VersionHandle version);

  std::string_view key() const { return {reinterpret_cast<const char*>(this + 1), key_size_}; }
  bool empty() const { return !has_body_ && !named_; }

  // Null if there is no such piece.
  Slot* find(std::string_view name);
  std::vector<Slot*> slots();
  // For a name that is not taken. The slot is yet to be described to its policy.
  Slot& add(std::string_view name, Piece piece);
  // Gives the content, so that the caller can free it outside its lock.
  Content remove(Slot& slot);

  static Family& of(Slot& slot) {
    return slot.is_named ? *static_cast<NamedSlot&>(slot).family : static_cast<Family&>(slot);
  }
  static std::string_view name_of(const Slot& slot) {
    return slot.is_named ? *static_cast<const NamedSlot&>(slot).name : body_name;
  }
  static Piece piece_in(const Slot& slot);

  VersionHandle version;

 private:
  friend class FamilyTable;

  Family() = default;

  Bytes body_;
  std::unique_ptr<std::map<std::string, NamedSlot, std::less<>>> named_;
  Family* next_ = nullptr;  // in its bucket
  std::uint32_t key_size_ = 0;
  std::uint16_t hash_bits_ = 0;  // spare most comparisons of keys
  bool has_body_ = false;
};

// Owns families, and finds them by key. Several may have one key. It is not a standard container,
// whose nodes would add a tenth to what a small entry costs beside its content.
class FamilyTable {
 public:
  static std::size_t hash_of(std::string_view key) { return std::hash<std::string_view>{}(key); }

  FamilyTable() = default;
  FamilyTable(const FamilyTable&) = delete;
  ~FamilyTable();

  template <typename Visit>
  void for_key(std::string_view key, std::size_t hash, Visit visit) const {
    for (auto* family = buckets_[bucket_of(hash)]; family; family = family->next_) {
      if (family->hash_bits_ == bits_of(hash) && family->key() == key) visit(*family);
    }
  }

  template <typename Visit>
  void for_each(Visit visit) const {
    for (auto* family : buckets_) {
      while (family) visit(*std::exchange(family, family->next_));
    }
  }

  Family& insert(Family::Owner family);
  Family::Owner extract(Family& family);

 private:
  // The lowest bits have chosen the table.
  std::size_t bucket_of(std::size_t hash) const { return (hash >> 14) & (buckets_.size() - 1); }
  static std::uint16_t bits_of(std::size_t hash) {
    return static_cast<std::uint16_t>(std::rotl(hash, 16));
  }
  void link(Family& family);

  std::vector<Family*> buckets_{nullptr};
  std::size_t size_ = 0;
};

}  // namespace structcache::core
