#include "xml/text/utf8.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

namespace structcache::xml {
namespace {

// The first code point that needs two, three and four bytes.
constexpr std::array<char32_t, 3> first_of_length = {0x80, 0x800, 0x10000};

std::size_t leading_ones(char byte) {
  return std::countl_one(static_cast<unsigned char>(byte));
}

// An automaton for well-formed UTF-8. A state is a number of bits, and a byte's row has the next
// state at that place. So a step is one shift, and no load waits for the step before.
enum Utf8State : std::uint8_t {
  malformed = 0,
  at_boundary = 6,
  one_more = 12,
  two_more = 18,
  three_more = 24,
  after_e0 = 30,
  after_ed = 36,
  after_f0 = 42,
  after_f4 = 48,
};

constexpr auto utf8_rows = [] {
  std::array<std::uint64_t, 256> rows{};
  const auto allow = [&](Utf8State from, std::size_t first, std::size_t last, Utf8State to) {
    for (auto byte = first; byte <= last; ++byte) rows[byte] |= std::uint64_t{to} << from;
  };
  allow(at_boundary, 0x00, 0x7F, at_boundary);
  allow(at_boundary, 0xC2, 0xDF, one_more);
  allow(at_boundary, 0xE0, 0xE0, after_e0);
  allow(at_boundary, 0xE1, 0xEC, two_more);
  allow(at_boundary, 0xED, 0xED, after_ed);
  allow(at_boundary, 0xEE, 0xEF, two_more);
  allow(at_boundary, 0xF0, 0xF0, after_f0);
  allow(at_boundary, 0xF1, 0xF3, three_more);
  allow(at_boundary, 0xF4, 0xF4, after_f4);
  allow(one_more, 0x80, 0xBF, at_boundary);
  allow(two_more, 0x80, 0xBF, one_more);
  allow(three_more, 0x80, 0xBF, two_more);
  allow(after_e0, 0xA0, 0xBF, one_more);
  allow(after_ed, 0x80, 0x9F, one_more);
  allow(after_f0, 0x90, 0xBF, two_more);
  allow(after_f4, 0x80, 0x8F, two_more);
  return rows;
}();

constexpr std::uint64_t utf8_state_mask = 63;

std::uint64_t utf8_step(std::uint64_t state, char byte) {
  return utf8_rows[static_cast<unsigned char>(byte)] >> (state & utf8_state_mask);
}

}  // namespace

std::size_t valid_utf8_length(std::string_view bytes) {
  std::array<std::uint64_t, 4> words{};
  std::uint64_t state = at_boundary;
  std::size_t at = 0;
  for (; at + sizeof words <= bytes.size(); at += sizeof words) {
    std::memcpy(words.data(), &bytes[at], sizeof words);
    const auto high_bits = (words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080;
    if (high_bits == 0 && state == at_boundary) continue;
    auto next = state;
#pragma GCC unroll 32
    for (std::size_t i = 0; i < sizeof words; ++i) next = utf8_step(next, bytes[at + i]);
    if ((next & utf8_state_mask) == malformed) break;
    state = next & utf8_state_mask;
  }

  // The rest goes byte by byte, from the start of the character at hand.
  if (state != at_boundary) {
    --at;
    while (!starts_character(bytes[at])) --at;
  }
  auto length = at;
  for (state = at_boundary; at < bytes.size() && state != malformed; ++at) {
    state = utf8_step(state, bytes[at]) & utf8_state_mask;
    if (state == at_boundary) length = at + 1;
  }
  return length;
}

std::size_t count_characters(std::string_view text) {
  return std::ranges::count_if(text, [](char byte) { return starts_character(byte); });
}

std::string_view skip_characters(std::string_view text, std::size_t count) {
  for (; count > 0 && !text.empty(); --count) {
    text.remove_prefix(std::clamp<std::size_t>(leading_ones(text.front()), 1, text.size()));
  }
  return text;
}

char32_t first_code_point(std::string_view text) {
  const auto length = leading_ones(text.front());
  char32_t code = static_cast<unsigned char>(text.front()) & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) code = code << 6 | (text[i] & 0x3FU);
  return code;
}

std::string to_utf8(char32_t code_point) {
  const auto followers =
      std::ranges::upper_bound(first_of_length, code_point) - first_of_length.begin();
  std::string bytes(followers + 1, '\0');
  for (auto i = followers; i > 0; --i, code_point >>= 6) {
    bytes[i] = static_cast<char>(0x80 | (code_point & 0x3F));
  }
  constexpr std::array<char32_t, 4> lead_marks = {0x00, 0xC0, 0xE0, 0xF0};
  bytes[0] = static_cast<char>(lead_marks.at(followers) | code_point);
  return bytes;
}

}  // namespace structcache::xml
