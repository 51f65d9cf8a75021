#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "core/eviction/policy.hpp"
#include "core/placement/siblings/hand_over.hpp"

namespace structcache::core::placement {

// A cache without content, whose victims are named by one of the daemon's own policies.
class PolicyCache {
 public:
  struct Item {
    ObjectKey object = 0;
    std::size_t size = 1;
    double cost = 1;
    std::int64_t last_use = 0;
  };

  PolicyCache(std::string_view policy, std::size_t capacity)
      : policy_(make_policy(policy)), capacity_(capacity) {}

  std::size_t capacity() const { return capacity_; }
  std::size_t room() const { return capacity_ - used_; }
  bool holds(ObjectKey object) const { return entries_.contains(object); }

  // Counts a hit, if the object is held.
  bool use(ObjectKey object, std::int64_t now = 0);

  // Takes an absent object, unless it exceeds the capacity, and returns what went.
  std::vector<Item> put(const Item& item);

  // Returns what went.
  std::vector<Item> resize(std::size_t capacity);
  void remove(ObjectKey object);

  // Empties the cache, and returns its items from the coldest to the hottest.
  std::vector<Item> drain();

  std::optional<Neighbours::Coldest> coldest();

 private:
  struct Entry : Resident {
    Item item;
  };

  Item evict();

  std::unique_ptr<EvictionPolicy> policy_;
  std::size_t capacity_;
  std::size_t used_ = 0;
  std::unordered_map<ObjectKey, Entry> entries_;
};

}  // namespace structcache::core::placement
