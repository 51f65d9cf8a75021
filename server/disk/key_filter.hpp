#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <vector>

#include "core/store/key.hpp"

namespace structcache::server::disk_tier {

// A counting Bloom filter over the URLs of keys. Any thread may ask it, and one at a time change
// it.
class KeyFilter {
 public:
  explicit KeyFilter(std::uint64_t disk_capacity)
      : counts_(std::bit_floor(std::clamp<std::uint64_t>(disk_capacity >> 11, 1 << 20, 1 << 26))) {}

  static std::uint64_t hash(std::string_view key) {
    return std::hash<std::string_view>{}(core::KeyView(key).url());
  }

  bool may_have(std::uint64_t hash) const {
    return std::ranges::all_of(places(hash), [&](auto place) { return counts_[place] > 0; });
  }
  void add(std::uint64_t hash) {
    for (const auto place : places(hash)) {
      if (counts_[place] < saturated) ++counts_[place];
    }
  }
  void remove(std::uint64_t hash) {
    for (const auto place : places(hash)) {
      if (counts_[place] < saturated) --counts_[place];
    }
  }
  void clear() {
    for (auto& count : counts_) {
      if (count > 0) count = 0;
    }
  }

 private:
  // Such a count is no longer exact, so it stays.
  static constexpr std::uint8_t saturated = 255;

  std::array<std::size_t, 2> places(std::uint64_t hash) const {
    return {hash & (counts_.size() - 1), (hash >> 32) & (counts_.size() - 1)};
  }

  std::vector<std::atomic<std::uint8_t>> counts_;
};

}  // namespace structcache::server::disk_tier
