#include "core/answers/query_split.hpp"

#include "core/http/url.hpp"
#include "xml/xpath/query.hpp"

namespace structcache::core {
namespace {

bool starts_like_xpath(std::string_view encoded) {
  if (encoded.starts_with('/')) return true;
  // Enough for the longest function name with every letter encoded.
  const auto start = percent_decode(encoded.substr(0, 64));
  if (start.starts_with('/') || start.starts_with('(')) return true;
  const auto parenthesis = start.find('(');
  return parenthesis != std::string::npos &&
         xml::is_function_name(std::string_view(start).substr(0, parenthesis));
}

// A form encoder leaves no slash raw. Where there is no slash to tell by, a parenthesis tells.
bool is_form_encoded(std::string_view encoded) {
  if (encoded.find('/') != std::string_view::npos) return false;
  return encoded.find("%2F") != std::string_view::npos ||
         encoded.find("%2f") != std::string_view::npos ||
         encoded.find('(') == std::string_view::npos;
}

std::string decode_expression(std::string_view encoded) {
  if (!is_form_encoded(encoded)) return percent_decode(encoded);
  // The encoder took the expression for a name without a value.
  if (encoded.ends_with('=')) encoded.remove_suffix(1);
  return form_decode(encoded);
}

}  // namespace

std::optional<QuerySplit> split_query(std::string_view target) {
  for (auto mark = target.find('?'); mark != std::string_view::npos;
       mark = target.find('?', mark + 1)) {
    const auto candidate = target.substr(mark + 1);
    if (starts_like_xpath(candidate))
      return QuerySplit{target.substr(0, mark), decode_expression(candidate)};
  }
  return std::nullopt;
}

bool looks_encoded_twice(std::string_view expression) {
  return percent_decode(expression).size() != expression.size();
}

}  // namespace structcache::core
