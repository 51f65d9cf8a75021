#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <ranges>
#include <span>
#include <utility>
#include <vector>

#include "xml/runs/run.hpp"

namespace structcache::xml {

// The nodes of one column, by the hashes of their values. It tells that a value does not occur
// without the run at hand.
class ValueIndex {
 public:
  struct Key {
    auto operator<=>(const Key&) const = default;

    RunId run = 0;
    PathId path = 0;
    bool is_numeric = false;
  };

  // `hashes` are in the order of the column. The last value may reach into later runs.
  ValueIndex(std::vector<std::uint64_t> hashes, RunId last_run_read)
      : entries_(std::move(hashes)), last_run_read_(last_run_read) {
    std::size_t index = 0;
    for (auto& entry : entries_) entry = (entry & ~index_mask) | index++;
    std::ranges::sort(entries_);
  }

  // The places in the column of all nodes that may have the value, in order.
  auto find(std::uint64_t hash) const {
    const auto first = std::ranges::lower_bound(entries_, hash & ~index_mask);
    return std::span(first, std::upper_bound(first, entries_.end(), hash | index_mask)) |
           std::views::transform([](std::uint64_t entry) { return entry & index_mask; });
  }

  RunId last_run_read() const { return last_run_read_; }
  std::size_t memory_bytes() const { return heap_block(sizeof(*this) + 16) + heap_size(entries_); }

 private:
  static constexpr std::uint64_t index_mask = UINT16_MAX;

  std::vector<std::uint64_t> entries_;
  RunId last_run_read_;
};

using IndexHandle = std::shared_ptr<const ValueIndex>;

}  // namespace structcache::xml
