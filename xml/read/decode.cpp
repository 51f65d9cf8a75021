#include "xml/read/decode.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "xml/read/encoding.hpp"
#include "xml/read/prolog.hpp"
#include "xml/read/text_decoder.hpp"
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
  const auto [first, second] = scan_prolog(bytes, content_type).declarations;
  std::vector<std::string_view> labels = {
      bytes.starts_with(byte_order_mark) ? "UTF-8" : "", parameter_value(content_type, "charset"),
      parameter_value(first, "encoding"), parameter_value(second, "encoding"), "UTF-8"};
  std::erase(labels, "");
  return labels;
}

// Text in a single-byte encoding is almost never valid UTF-8 by chance. A few characters of an East
// Asian encoding can be, so it takes more of them to overrule such a label.
bool is_evidently_utf8(std::string_view bytes, Encoding labelled) {
  const auto needed = labelled.scheme == Encoding::Scheme::single_byte ? 1 : 16;
  return valid_utf8_length(bytes) == bytes.size() &&
         std::ranges::count_if(bytes, [](char c) { return !is_ascii(c); }) >= needed;
}

// The text under one encoding, and how well that fits.
struct Attempt {
  enum class Fit { none, passable, convincing, exact };

  Decoded decoded;
  Fit fit = Fit::exact;
};

// Text in another encoding has faults all over, but few valid characters of UTF-8. Legacy
// encodings find a character in most bytes, so they must come closer.
Attempt::Fit fit_of(const TextDecoder::Tally& tally, Encoding encoding, std::size_t bytes) {
  using enum Attempt::Fit;
  if (tally.faults == 0) return exact;
  if (encoding.is_wide()) return none;
  if (encoding.scheme != Encoding::Scheme::utf8) {
    return tally.faults <= 1 + tally.beyond_ascii / 100 ? passable : none;
  }
  if (tally.beyond_ascii >= 8 * tally.faults) return convincing;
  return tally.faults <= 1 + tally.beyond_ascii + bytes / 16384 ? passable : none;
}

Attempt decode_as(std::string_view bytes, Encoding encoding, std::size_t max_bytes) {
  if (encoding.scheme == Encoding::Scheme::utf8 && valid_utf8_length(bytes) == bytes.size()) {
    return {{bytes}};
  }
  constexpr std::size_t piece_bytes = 65536;
  constexpr std::size_t max_faults = 100'000;
  TextDecoder decoder(encoding);
  const auto& tally = decoder.tally();
  std::string text;
  for (auto rest = bytes;
       !rest.empty() && text.size() <= max_bytes && tally.faults <= max_faults;) {
    rest.remove_prefix(
        decoder.decode(rest.substr(0, piece_bytes), rest.size() <= piece_bytes, text));
  }
  Attempt attempt{.fit = tally.faults > max_faults ? Attempt::Fit::none
                                                   : fit_of(tally, encoding, bytes.size())};
  if (attempt.fit == Attempt::Fit::none) {
    text.resize(tally.first_fault);
    attempt.decoded.failure = fmt::format(
        "bytes that are not valid {}; name the right encoding in the XML declaration or the "
        "Content-Type",
        encoding.name);
  } else if (tally.faults > 0) {
    const auto mark = text.starts_with(byte_order_mark) ? byte_order_mark.size() : 0;
    attempt.decoded.first_replacement = tally.first_fault - mark;
  }
  attempt.decoded.converted = std::move(text);
  return attempt;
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
  if (const auto wide = wide_encoding_of(bytes)) return decode_as(bytes, *wide, max_bytes).decoded;

  std::optional<Attempt> best;
  bool passed_over = false;
  for (const auto label : labels_of(bytes, content_type)) {
    if (auto encoding = encoding_labelled(label)) {
      const bool legacy = encoding->scheme != Encoding::Scheme::utf8;
      if (legacy && is_evidently_utf8(bytes, *encoding)) return {bytes, std::nullopt, true};
      auto attempt = decode_as(legacy ? without_leading_marks(bytes) : bytes, *encoding, max_bytes);
      attempt.decoded.mislabelled = passed_over;
      if (!best || attempt.fit > best->fit) best = std::move(attempt);
      if (best->fit >= Attempt::Fit::convincing) break;
    }
    passed_over = true;
  }
  return std::move(best->decoded);
}

}  // namespace structcache::xml
