#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "xml/heap_size.hpp"

namespace structcache::xml {

// Many short lists, numbered from 0, in two allocations.
template <typename Item>
class Lists {
 public:
  Lists() = default;

  // `each_item` is run twice. It calls its argument with a list's number and an item for that.
  template <typename EachItem>
  Lists(std::size_t count, const EachItem& each_item) : starts_(count + 2) {
    each_item([this](std::size_t list, const Item&) { ++starts_[list + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    items_.resize(starts_.back());
    each_item([this](std::size_t list, const Item& item) { items_[starts_[list + 1]++] = item; });
  }

  std::span<const Item> operator[](std::size_t list) const {
    return {items_.data() + starts_[list], items_.data() + starts_[list + 1]};
  }

  std::size_t memory_bytes() const { return heap_size(starts_) + heap_size(items_); }

 private:
  std::vector<std::uint32_t> starts_;
  std::vector<Item> items_;
};

}  // namespace structcache::xml
