#pragma once

#include <algorithm>
#include <cstddef>
#include <set>
#include <unordered_map>
#include <utility>
#include <vector>

#include "core/demand/demand.hpp"

namespace structcache::core::placement {

// The entries of one cache, in the order in which they would be evicted: by least worth per byte.
class Shelf {
 public:
  explicit Shelf(std::size_t capacity) : capacity_(capacity) {}

  std::size_t capacity() const { return capacity_; }
  std::size_t used() const { return used_; }
  std::size_t room() const { return capacity_ - used_; }
  std::size_t count() const { return entries_.size(); }
  bool holds(ObjectKey object) const { return entries_.contains(object); }

  // Returns the entries that went.
  std::vector<ObjectKey> resize(std::size_t capacity);

  // Up to `count` entries, starting with the one that would go last.
  std::vector<ObjectKey> most_valuable(std::size_t count) const;

  struct Loss {
    double worth = 0;  // of the entries that would go; infinite if the shelf is too small
    double per_further_byte = 0;  // the worth per byte of the entry that would go next
  };

  // Of making room for `size` bytes.
  Loss loss(std::size_t size) const;

  // Stores an absent object that fits the capacity, and returns the entries that went.
  std::vector<ObjectKey> put(ObjectKey object, std::size_t size, double worth);

  // These three take an object that is held.
  double worth(ObjectKey object) const { return entries_.at(object).worth; }
  void revalue(ObjectKey object, double worth);
  void remove(ObjectKey object);

 private:
  struct Entry {
    std::size_t size;
    double worth;

    double worth_per_byte() const { return worth / static_cast<double>(size); }
  };

  std::vector<ObjectKey> shrink_to(std::size_t used);

  std::size_t capacity_;
  std::size_t used_ = 0;
  std::unordered_map<ObjectKey, Entry> entries_;
  std::set<std::pair<double, ObjectKey>> by_worth_per_byte_;
};

}  // namespace structcache::core::placement
