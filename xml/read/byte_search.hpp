#pragma once

// Looks at sixteen bytes at a time. A `test` takes Lanes, and compares them as it would one byte.

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace structcache::xml {

inline constexpr std::size_t lane_count = 16;
using Lanes = unsigned char __attribute__((vector_size(lane_count)));

inline Lanes lanes_at(const char* bytes, std::size_t count = lane_count) {
  Lanes lanes{};
  std::memcpy(&lanes, bytes, count);
  return lanes;
}

// The first lane in which a comparison held, or `lane_count`.
inline std::size_t first_lane(auto matches) {
  const auto [front, back] = std::bit_cast<std::array<std::uint64_t, 2>>(matches);
  if ((front | back) == 0) return lane_count;
  const auto word = front != 0 ? front : back;
  const auto bits =
      std::endian::native == std::endian::little ? std::countr_zero(word) : std::countl_zero(word);
  return (front != 0 ? 0 : sizeof word) + bits / 8;
}

// The offset of the first byte that passes `test`. There must be one, with a row of lanes after it.
inline std::size_t find_certain_byte(const char* bytes, auto test) {
  for (std::size_t at = 0;; at += lane_count) {
    if (const auto lane = first_lane(test(lanes_at(bytes + at))); lane < lane_count) {
      return at + lane;
    }
  }
}

// The offset of the first byte from `at` on that passes `test`, or the size of `text`.
inline std::size_t find_byte(std::string_view text, std::size_t at, auto test) {
  for (; at + lane_count <= text.size(); at += lane_count) {
    if (const auto lane = first_lane(test(lanes_at(&text[at]))); lane < lane_count) {
      return at + lane;
    }
  }
  if (at >= text.size()) return text.size();
  return std::min(at + first_lane(test(lanes_at(&text[at], text.size() - at))), text.size());
}

inline std::size_t count_bytes(std::string_view text, auto test) {
  std::size_t count = 0;
  while (text.size() >= lane_count) {
    Lanes sums{};
    for (int round = 0; round < UINT8_MAX && text.size() >= lane_count; ++round) {
      sums -= std::bit_cast<Lanes>(test(lanes_at(&text.front())));
      text.remove_prefix(lane_count);
    }
    for (std::size_t lane = 0; lane < lane_count; ++lane) count += sums[lane];
  }
  for (const char& byte : text) count += test(lanes_at(&byte, 1))[0] != 0 ? 1 : 0;
  return count;
}

// The bytes that can start a character which XML forbids. 0xEF leads U+FFFE and U+FFFF.
inline auto may_be_forbidden(Lanes bytes) {
  return ((bytes < ' ') & (bytes != '\n') & (bytes != '\t') & (bytes != '\r')) | (bytes == 0xEF);
}

}  // namespace structcache::xml
