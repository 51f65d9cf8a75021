#include "xml/read/decode.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "xml/read/byte_search.hpp"
#include "xml/read/encoding.hpp"
#include "xml/read/prolog.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

constexpr std::size_t max_encoding_faults = 100'000;

// The value in `name=value` or `name = "value"`; empty if `text` has no such parameter.
std::string_view parameter_value(std::string_view text, std::string_view name) {
  const auto found = std::ranges::search(text, name, {}, lower_case);
  auto rest = trim_space({found.end(), text.end()});
  if (!rest.starts_with('=')) return {};
  rest.remove_prefix(std::min(rest.find_first_not_of("= \t\r\n\"'"), rest.size()));
  return take_while(rest.substr(0, 40), [](char c) { return is_ascii(c) && may_be_in_name(c); });
}

// The last is always UTF-8.
std::vector<std::string> labels_of(std::string_view bytes, std::string_view content_type) {
  const auto [first, second] = scan_prolog(bytes, content_type).declarations;
  std::vector<std::string_view> labels = {
      bytes.starts_with(byte_order_mark) ? "UTF-8" : "", parameter_value(content_type, "charset"),
      parameter_value(first, "encoding"), parameter_value(second, "encoding"), "UTF-8"};
  std::erase(labels, "");
  return {labels.begin(), labels.end()};
}

// ISO-2022-JP leaves ASCII by an escape.
bool is_plain_ascii(std::string_view bytes) {
  const auto tells = [](Lanes lanes) { return (lanes > 0x7F) | (lanes == 0x1B); };
  return find_byte(bytes, 0, tells) == bytes.size();
}

// Unless they are the last, the bytes may end within a character.
std::optional<std::string_view> as_valid_utf8(std::string_view bytes, bool is_last) {
  const auto length = valid_utf8_length(bytes);
  const auto rest = bytes.substr(length);
  const bool may_be_cut =
      !is_last && rest.size() < 4 && std::ranges::none_of(rest, [](char c) { return is_ascii(c); });
  return rest.empty() || may_be_cut ? std::optional(bytes.substr(0, length)) : std::nullopt;
}

// Text in a single-byte encoding is almost never valid UTF-8 by chance. A few characters of an East
// Asian encoding can be, so it takes more of them to overrule such a label.
bool is_evidently_utf8(std::string_view bytes, bool is_last, Encoding labelled) {
  const std::size_t needed = labelled.scheme == Encoding::Scheme::single_byte ? 1 : 16;
  const auto text = as_valid_utf8(bytes, is_last);
  return text && count_bytes(*text, [](Lanes lanes) { return lanes > 0x7F; }) >= needed;
}

// In a legacy encoding, a stray UTF-8 mark would turn into three letters.
std::string_view without_leading_marks(std::string_view bytes) {
  const auto last = leading_blanks(bytes).rfind(byte_order_mark);
  return last == std::string_view::npos ? bytes : bytes.substr(last + byte_order_mark.size());
}

}  // namespace

std::optional<Decoded> Decoder::decode(std::string_view bytes, bool is_last) {
  if (has_failed_) return std::nullopt;
  if (!is_sampling_) sample_.clear();
  Decoded decoded;
  if (chosen_) {
    if (text_.capacity() > 16 * bytes.size()) std::string().swap(text_);
    decoded = chosen_->convert(bytes, is_last, text_);
  } else if (!is_sampling_ && !is_last && is_plain_ascii(bytes)) {
    ascii_bytes_ += bytes.size();
    decoded = {bytes, false};
  } else {
    const auto sample = sample_.add(bytes, is_last);
    is_sampling_ = !sample;
    if (!sample) return std::nullopt;
    decoded = judge(*sample, is_last);
  }
  has_failed_ = !decoded.failure.empty();
  return decoded;
}

Decoded Decoder::judge(std::string_view bytes, bool is_last) {
  if (!labels_.empty()) return choose(bytes, is_last);

  labels_ = labels_of(bytes, content_type_);
  Decoded decoded{bytes, false};
  if (const auto wide = wide_encoding_of(bytes)) {
    decoded = chosen_.emplace(*wide).convert(bytes, is_last, text_);
  } else if (is_last || !is_plain_ascii(without_leading_marks(bytes))) {
    decoded = choose(bytes, is_last);
  } else {
    ascii_bytes_ = bytes.size();
  }
  if (decoded.text.starts_with(byte_order_mark)) {
    decoded.text.remove_prefix(byte_order_mark.size());
    if (decoded.first_replacement) *decoded.first_replacement -= byte_order_mark.size();
  }
  return decoded;
}

Decoded Decoder::choose(std::string_view bytes, bool is_last) {
  Decoded best;
  bool passed_over = false;
  for (const auto& label : labels_) {
    auto encoding = encoding_labelled(label);
    bool mislabelled = std::exchange(passed_over, true);
    if (!encoding) continue;
    if (encoding->scheme != Encoding::Scheme::utf8 &&
        is_evidently_utf8(bytes, is_last, *encoding)) {
      encoding = utf8_encoding;
      mislabelled = true;
    }
    const bool skips_marks = encoding->scheme != Encoding::Scheme::utf8 && ascii_bytes_ == 0;
    Attempt attempt(*encoding);
    attempt.bytes_seen = ascii_bytes_;
    std::string text;
    auto decoded =
        attempt.convert(skips_marks ? without_leading_marks(bytes) : bytes, is_last, text);
    if (chosen_ && attempt.fit() <= chosen_->fit()) continue;

    const bool is_converted = decoded.text.data() == text.data();
    text_ = std::move(text);
    best = std::move(decoded);
    if (is_converted) best.text = std::string_view(text_).substr(0, best.text.size());
    best.mislabelled = mislabelled;
    if (chosen_.emplace(std::move(attempt)).fit() >= Fit::convincing) break;
  }
  return best;
}

// The result lies in `bytes` where they need no conversion, and else in `text`.
Decoded Decoder::Attempt::convert(std::string_view bytes, bool is_last, std::string& text) {
  bytes_seen += bytes.size();
  std::string joined;
  if (!unread.empty()) {
    joined = unread.append(bytes);
    bytes = joined;
  }
  if (encoding.scheme == Encoding::Scheme::utf8) {
    if (const auto valid = as_valid_utf8(bytes, is_last)) {
      if (!is_last) decoder.count_valid(*valid);
      unread = bytes.substr(valid->size());
      if (joined.empty()) return {*valid, is_last};
      text = std::move(joined);
      return {std::string_view(text).substr(0, valid->size()), is_last};
    }
  }

  constexpr std::size_t piece_bytes = 65536;
  const auto& tally = decoder.tally();
  decoder.forget_first_fault();
  text.clear();
  for (bool is_final = false; !is_final && tally.faults <= max_encoding_faults;) {
    is_final = bytes.size() <= piece_bytes;
    bytes.remove_prefix(decoder.decode(bytes.substr(0, piece_bytes), is_final && is_last, text));
  }
  unread = bytes;
  if (!tally.first_fault || fit() != Fit::none) {
    return {.text = text, .is_last = is_last, .first_replacement = tally.first_fault};
  }
  return {.text = std::string_view(text).substr(0, *tally.first_fault),
          .failure = fmt::format("bytes that are not valid {}; name the right encoding in the XML "
                                 "declaration or the Content-Type",
                                 encoding.name)};
}

// Text in another encoding has faults all over, but few valid characters of UTF-8. Legacy
// encodings find a character in most bytes, so they must come closer.
Decoder::Fit Decoder::Attempt::fit() const {
  using enum Fit;
  const auto& tally = decoder.tally();
  if (tally.faults == 0) return exact;
  if (encoding.is_wide() || tally.faults > max_encoding_faults) return none;
  if (encoding.scheme != Encoding::Scheme::utf8) {
    return tally.faults <= 1 + tally.beyond_ascii / 100 ? passable : none;
  }
  if (tally.beyond_ascii >= 8 * tally.faults) return convincing;
  return tally.faults <= 1 + tally.beyond_ascii + bytes_seen / 16384 ? passable : none;
}

}  // namespace structcache::xml
