#include "xml/xpath/lexer.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

#include <fmt/format.h>

#include "xml/text/ascii.hpp"
#include "xml/text/names.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

// The longer ones come first.
constexpr auto symbols =
    std::to_array<std::string_view>({"//", "::", "..", "!=", "<=", ">=", "/", ".", "@", "(", ")",
                                     "[",  "]",  ",",  "|",  "+",  "-",  "*", "=", "<", ">"});

std::size_t name_length(std::string_view text) {
  const auto first = leading_unprefixed_name(text).size();
  if (first == 0 || !text.substr(first).starts_with(':')) return first;
  const auto rest = text.substr(first + 1);
  const auto second = rest.starts_with('*') ? 1 : leading_unprefixed_name(rest).size();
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
  if (const auto length = rest.starts_with('$') ? name_length(rest.substr(1)) : 0; length > 0) {
    return {Token::Kind::variable, rest.substr(0, length + 1)};
  }
  throw invalid_at(expression, rest, fmt::format("unexpected '{}'", first_character(rest)));
}

}  // namespace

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
