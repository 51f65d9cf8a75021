#include "xml/xpath/lexer.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include <fmt/format.h>

#include "xml/text/ascii.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

using CodeRange = std::pair<char32_t, char32_t>;

// XML 1.0 §2.3, without the colon.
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

// The longer ones come first.
constexpr auto symbols =
    std::to_array<std::string_view>({"//", "::", "..", "!=", "<=", ">=", "/", ".", "@", "(", ")",
                                     "[",  "]",  ",",  "|",  "+",  "-",  "*", "=", "<", ">"});

bool is_within(char32_t code, const auto& ranges) {
  return std::ranges::any_of(
      ranges, [code](CodeRange range) { return code >= range.first && code <= range.second; });
}

std::size_t unprefixed_name_length(std::string_view text) {
  auto rest = text;
  while (!rest.empty()) {
    const auto code = first_code_point(rest);
    const bool begun = rest.size() < text.size();
    if (!is_within(code, name_start_ranges) && !(begun && is_within(code, name_rest_ranges))) break;
    rest = skip_characters(rest, 1);
  }
  return text.size() - rest.size();
}

std::size_t name_length(std::string_view text) {
  const auto first = unprefixed_name_length(text);
  if (first == 0 || !text.substr(first).starts_with(':')) return first;
  const auto rest = text.substr(first + 1);
  const auto second = rest.starts_with('*') ? 1 : unprefixed_name_length(rest);
  return second == 0 ? first : first + 1 + second;
}

std::size_t number_length(std::string_view text) {
  const auto whole = take_while(text, is_digit).size();
  if (!text.substr(whole).starts_with('.')) return whole;
  const auto fraction = take_while(text.substr(whole + 1), is_digit).size();
  return whole + fraction == 0 ? 0 : whole + 1 + fraction;
}

Token first_token(std::string_view expression, std::string_view rest) {
  if (rest.starts_with('"') || rest.starts_with('\'')) {
    const auto close = rest.find(rest.front(), 1);
    if (close == std::string_view::npos) {
      throw invalid_at(expression, rest, "this quote is never closed");
    }
    return {Token::Kind::literal, rest.substr(0, close + 1)};
  }
  if (const auto length = number_length(rest); length > 0) {
    return {Token::Kind::number, rest.substr(0, length)};
  }
  if (const auto length = name_length(rest); length > 0) {
    return {Token::Kind::name, rest.substr(0, length)};
  }
  for (const auto symbol : symbols) {
    if (rest.starts_with(symbol)) return {Token::Kind::symbol, rest.substr(0, symbol.size())};
  }
  if (rest.starts_with('$')) throw invalid_at(expression, rest, "a query has no variables");
  throw invalid_at(expression, rest, fmt::format("unexpected '{}'", first_character(rest)));
}

// A literal can end up in an answer, which must be well-formed.
void check_characters(std::string_view expression) {
  if (const auto valid = valid_utf8_length(expression); valid < expression.size()) {
    throw invalid_at(expression, expression.substr(valid), "the text is not UTF-8");
  }
  for (auto rest = expression; !rest.empty(); rest = skip_characters(rest, 1)) {
    if (const std::uint32_t code = first_code_point(rest); !is_xml_character(code)) {
      throw invalid_at(expression, rest, fmt::format("XML forbids the character U+{:04X}", code));
    }
  }
}

}  // namespace

std::vector<Token> tokenize(std::string_view expression) {
  check_characters(expression);
  std::vector<Token> tokens;
  auto rest = expression;
  while (true) {
    rest.remove_prefix(take_while(rest, is_space).size());
    if (rest.empty()) break;
    tokens.push_back(first_token(expression, rest));
    rest.remove_prefix(tokens.back().text.size());
  }
  tokens.push_back({Token::Kind::end, rest});
  return tokens;
}

Error invalid_at(std::string_view expression, std::string_view place, std::string_view cause) {
  const auto position =
      count_characters(expression.substr(0, place.data() - expression.data())) + 1;
  return {Fault::invalid_query, fmt::format("invalid XPath at position {}: {}", position, cause)};
}

}  // namespace structcache::xml
