#include "xml/text/utf8.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

// The first code point that needs two, three and four bytes.
constexpr std::array<char32_t, 3> first_of_length = {0x80, 0x800, 0x10000};

std::size_t leading_ones(char byte) {
  return std::countl_one(static_cast<unsigned char>(byte));
}

bool starts_with_ascii_word(std::string_view bytes) {
  std::uint64_t word = 0;
  if (bytes.size() < sizeof word) return false;
  std::memcpy(&word, bytes.data(), sizeof word);
  return (word & 0x8080808080808080) == 0;
}

// The length of the multi-byte sequence that starts `bytes`, or 0 if it is malformed.
std::size_t sequence_length(std::string_view bytes) {
  const auto length = leading_ones(bytes.front());
  if (length < 2 || length > 4 || length > bytes.size()) return 0;
  if (std::ranges::any_of(bytes.substr(1, length - 1), starts_character)) return 0;
  const auto code = first_code_point(bytes);
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= first_of_length[length - 2] && code <= 0x10FFFF && !surrogate ? length : 0;
}

}  // namespace

std::size_t valid_utf8_length(std::string_view bytes) {
  auto rest = bytes;
  while (!rest.empty()) {
    if (is_ascii(rest.front())) {
      rest.remove_prefix(starts_with_ascii_word(rest) ? sizeof(std::uint64_t) : 1);
    } else if (const auto length = sequence_length(rest); length > 0) {
      rest.remove_prefix(length);
    } else {
      break;
    }
  }
  return bytes.size() - rest.size();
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
