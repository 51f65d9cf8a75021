#include "core/http/syntax.hpp"

#include <charconv>
#include <limits>

namespace structcache::core {
namespace {

std::optional<std::size_t> closing_quote(std::string_view text, std::size_t opening) {
  for (auto i = opening + 1; i < text.size(); i += text[i] == '\\' ? 2 : 1) {
    if (text[i] == '"') return i;
  }
  return std::nullopt;
}

}  // namespace

std::string to_lower(std::string_view text) {
  std::string lower(text);
  std::ranges::transform(lower, lower.begin(), ascii_lower);
  return lower;
}

std::string_view trim(std::string_view text) {
  const auto is_blank = [](char c) { return c == ' ' || c == '\t'; };
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::pair<std::string_view, std::string_view> cut(std::string_view text, char separator) {
  const auto at = text.find(separator);
  if (at == std::string_view::npos) return {trim(text), {}};
  return {trim(text.substr(0, at)), trim(text.substr(at + 1))};
}

std::vector<std::string_view> split_list(std::string_view text, char separator) {
  std::vector<std::string_view> members;
  std::size_t start = 0;
  const auto end_member = [&](std::size_t end) {
    if (const auto member = trim(text.substr(start, end - start)); !member.empty()) {
      members.push_back(member);
    }
    start = end + 1;
  };
  bool quotes_close = true;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '"' && quotes_close) {
      const auto closing = closing_quote(text, i);
      quotes_close = closing.has_value();
      i = closing.value_or(i);
    } else if (text[i] == separator) {
      end_member(i);
    }
  }
  end_member(text.size());
  return members;
}

std::string_view unquote(std::string_view text) {
  const bool quoted = text.size() >= 2 && text.front() == '"' && text.back() == '"';
  return quoted ? text.substr(1, text.size() - 2) : text;
}

std::optional<std::uint64_t> parse_digits(std::string_view text) {
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error == std::errc::invalid_argument || end != text.end()) return std::nullopt;
  return error == std::errc{} ? value : std::numeric_limits<std::uint64_t>::max();
}

}  // namespace structcache::core
