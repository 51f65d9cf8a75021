#include "xml/text/names.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "xml/text/ascii.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

using CodeRange = std::pair<char32_t, char32_t>;

constexpr auto name_start_ranges = std::to_array<CodeRange>({{'A', 'Z'},
                                                             {'_', '_'},
                                                             {'a', 'z'},
                                                             {0xC0, 0xD6},
                                                             {0xD8, 0xF6},
                                                             {0xF8, 0x2FF},
                                                             {0x370, 0x37D},
                                                             {0x37F, 0x1FFF},
                                                             {0x200C, 0x200D},
                                                             {0x2070, 0x218F},
                                                             {0x2C00, 0x2FEF},
                                                             {0x3001, 0xD7FF},
                                                             {0xF900, 0xFDCF},
                                                             {0xFDF0, 0xFFFD},
                                                             {0x10000, 0xEFFFF}});
constexpr auto name_rest_ranges = std::to_array<CodeRange>(
    {{'-', '.'}, {'0', '9'}, {0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}});

bool is_within(char32_t code, const auto& ranges) {
  return std::ranges::any_of(
      ranges, [code](CodeRange range) { return code >= range.first && code <= range.second; });
}

template <bool WithColons>
std::string_view name_at_start(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size()) {
    const char byte = text[length];
    if (is_ascii(byte)) {
      const bool fits = length == 0 ? may_start_name(byte) : may_be_in_name(byte);
      if (byte == ':' ? !WithColons : !fits) break;
      ++length;
    } else {
      const auto character = first_character(text.substr(length));
      const auto code = first_code_point(character);
      if (!(length == 0 ? is_name_start(code) : is_name_character(code))) break;
      length += character.size();
    }
  }
  return text.substr(0, length);
}

}  // namespace

bool is_name_start(char32_t code) {
  return is_within(code, name_start_ranges);
}

bool is_name_character(char32_t code) {
  return is_name_start(code) || is_within(code, name_rest_ranges);
}

std::string_view leading_name(std::string_view text) {
  return name_at_start<true>(text);
}

std::string_view leading_unprefixed_name(std::string_view text) {
  return name_at_start<false>(text);
}

}  // namespace structcache::xml
