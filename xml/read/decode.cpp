#include "xml/read/decode.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "xml/read/encoding.hpp"
#include "xml/read/prolog.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

// The value in `name=value` or `name = "value"`; empty if `text` has no such parameter.
std::string_view parameter_value(std::string_view text, std::string_view name) {
  const auto found = std::ranges::search(text, name, {}, lower_case);
  auto rest = trim_space({found.end(), text.end()});
  if (!rest.starts_with('=')) return {};
  rest.remove_prefix(std::min(rest.find_first_not_of("= \t\r\n\"'"), rest.size()));
  return take_while(rest.substr(0, 40), [](char c) { return is_ascii(c) && may_be_in_name(c); });
}

// From the one that counts most. The last is always UTF-8.
std::vector<std::string_view> labels_of(std::string_view bytes, std::string_view content_type) {
  std::vector<std::string_view> labels = {
      bytes.starts_with(byte_order_mark) ? "UTF-8" : "", parameter_value(content_type, "charset"),
      parameter_value(xml_declaration_of(bytes), "encoding"), "UTF-8"};
  std::erase(labels, "");
  return labels;
}

// Text in a single-byte encoding is almost never valid UTF-8 by chance. A few characters of an East
// Asian encoding can be, so it takes more of them to overrule such a label.
bool is_evidently_utf8(std::string_view bytes, Encoding labelled) {
  const auto needed = labelled.family == Encoding::Family::single_byte ? 1 : 16;
  return valid_utf8_length(bytes) == bytes.size() &&
         std::ranges::count_if(bytes, [](char c) { return !is_ascii(c); }) >= needed;
}

Decoded decode_as(std::string_view bytes, Encoding encoding, std::size_t max_bytes) {
  Decoded decoded;
  bool valid = false;
  if (encoding.family == Encoding::Family::utf8) {
    decoded.original = bytes.substr(0, valid_utf8_length(bytes));
    valid = decoded.original.size() == bytes.size();
  } else {
    auto [text, whole] = convert_to_utf8(bytes, encoding, max_bytes);
    valid = whole || text.size() > max_bytes;
    decoded.converted = std::move(text);
  }
  if (!valid) {
    decoded.failure = fmt::format(
        "bytes that are not valid {}; name the right encoding in the XML declaration or the "
        "Content-Type",
        encoding.name);
  }
  return decoded;
}

// In a legacy encoding, a stray UTF-8 mark would turn into three letters.
std::string_view without_leading_marks(std::string_view bytes) {
  const auto last = leading_blanks(bytes).rfind(byte_order_mark);
  return last == std::string_view::npos ? bytes : bytes.substr(last + byte_order_mark.size());
}

}  // namespace

std::string_view Decoded::text() const {
  const std::string_view all = converted ? *converted : original;
  return all.substr(all.starts_with(byte_order_mark) ? byte_order_mark.size() : 0);
}

Decoded decode(std::string_view bytes, std::string_view content_type, std::size_t max_bytes) {
  if (const auto wide = wide_encoding_of(bytes)) return decode_as(bytes, *wide, max_bytes);

  std::optional<Decoded> first_failure;
  bool passed_over = false;
  for (const auto label : labels_of(bytes, content_type)) {
    if (auto encoding = encoding_labelled(label)) {
      const bool legacy = encoding->family != Encoding::Family::utf8;
      if (legacy && is_evidently_utf8(bytes, *encoding)) return {bytes, std::nullopt, true};
      auto decoded = decode_as(legacy ? without_leading_marks(bytes) : bytes, *encoding, max_bytes);
      decoded.mislabelled = passed_over;
      if (decoded.failure.empty()) return decoded;
      if (!first_failure) first_failure = std::move(decoded);
    }
    passed_over = true;
  }
  return std::move(*first_failure);
}

}  // namespace structcache::xml
