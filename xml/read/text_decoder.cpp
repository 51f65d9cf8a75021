#include "xml/read/text_decoder.hpp"

#include <algorithm>
#include <bit>

#include "xml/read/byte_search.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

using Scheme = Encoding::Scheme;

constexpr char32_t first_halfwidth_katakana = 0xFF61;

// The first `length` bytes as one number, with the first as the highest.
std::uint32_t code_of(std::string_view bytes, std::size_t length = 1) {
  std::uint32_t code = 0;
  for (const char byte : bytes.substr(0, length)) {
    code = code << 8 | static_cast<unsigned char>(byte);
  }
  return code;
}

bool lies_in(std::uint32_t code, std::uint32_t first, std::uint32_t last) {
  return code >= first && code <= last;
}

// Spares the common characters a string of their own.
void append_beyond_ascii(char32_t code, std::string& text) {
  if (code > 0xFFFF) {
    text += to_utf8(code);
    return;
  }
  if (code < 0x800) {
    text += static_cast<char>(0xC0 | code >> 6);
  } else {
    text += static_cast<char>(0xE0 | code >> 12);
    text += static_cast<char>(0x80 | (code >> 6 & 0x3F));
  }
  text += static_cast<char>(0x80 | (code & 0x3F));
}

}  // namespace

TextDecoder::TextDecoder(Encoding encoding) : encoding_(encoding) {
  switch (encoding.scheme) {
    case Scheme::utf8:
    case Scheme::utf16:
    case Scheme::utf32:
      break;
    case Scheme::euc_jp:
      second_index_.emplace(encoding.name);
      [[fallthrough]];
    case Scheme::iso_2022_jp:
      index_.emplace("CP932");
      break;
    case Scheme::big5:
      second_index_.emplace("BIG5");
      [[fallthrough]];
    default:
      index_.emplace(encoding.name);
  }
}

std::size_t TextDecoder::decode(std::string_view piece, bool is_last, std::string& text) {
  const bool keeps_ascii = !encoding_.is_wide() && encoding_.scheme != Scheme::iso_2022_jp;
  auto rest = piece;
  while (!rest.empty()) {
    if (keeps_ascii && is_ascii(rest.front())) {
      const auto run = rest.substr(0, find_byte(rest, 1, [](Lanes lanes) { return lanes > 0x7F; }));
      text += run;
      rest.remove_prefix(run.size());
      continue;
    }
    auto unit = next(rest);
    if (unit.length == 0 && !is_last) break;
    if (unit.length == 0) unit.length = rest.size();
    write(unit, text);
    rest.remove_prefix(unit.length);
  }
  return piece.size() - rest.size();
}

void TextDecoder::count_valid(std::string_view text) {
  tally_.beyond_ascii += count_bytes(text, [](Lanes lanes) { return lanes >= 0xC0; });
}

void TextDecoder::write(const Unit& unit, std::string& text) {
  if (unit.character < 0x80) {
    text += static_cast<char>(unit.character);
  } else if (unit.character == Unit::invalid) {
    ++tally_.faults;
    if (!tally_.first_fault) tally_.first_fault = text.size();
    text += "\uFFFD";
  } else if (unit.character != Unit::shift) {
    ++tally_.beyond_ascii;
    append_beyond_ascii(unit.character, text);
    if (unit.accent != 0) append_beyond_ascii(unit.accent, text);
  }
}

TextDecoder::Unit TextDecoder::next(std::string_view bytes) {
  switch (encoding_.scheme) {
    case Scheme::utf8:
      return next_utf8(bytes);
    case Scheme::single_byte:
      return indexed(*index_, bytes, 1);
    case Scheme::shift_jis:
      return next_shift_jis(bytes);
    case Scheme::euc_jp:
      return next_euc_jp(bytes);
    case Scheme::iso_2022_jp:
      return next_iso_2022_jp(bytes);
    case Scheme::gb18030:
      return next_gb18030(bytes);
    case Scheme::big5:
      return next_big5(bytes);
    case Scheme::euc_kr:
      return lies_in(code_of(bytes), 0x81, 0xFE) ? indexed(*index_, bytes, 2) : Unit{1};
    default:
      return next_wide(bytes);
  }
}

// A fault takes no ASCII byte with it, as that may be markup.
TextDecoder::Unit TextDecoder::indexed(CharacterIndex& index, std::string_view bytes,
                                       std::size_t length) {
  if (bytes.size() < length) return {};
  if (const auto character = index.character(code_of(bytes, length))) return {length, character};
  return {take_while(bytes.substr(0, length), [](char c) { return !is_ascii(c); }).size()};
}

// A lead byte and the followers that it asks for are one fault, however they are wrong.
TextDecoder::Unit TextDecoder::next_utf8(std::string_view bytes) {
  const std::size_t wanted = std::countl_one(static_cast<unsigned char>(bytes.front()));
  if (wanted < 2 || wanted > 4) return {1};
  const auto followers =
      take_while(bytes.substr(1, wanted - 1), [](char c) { return !starts_character(c); });
  const auto sequence = bytes.substr(0, 1 + followers.size());
  if (valid_utf8_length(sequence) == wanted) return {wanted, first_code_point(sequence)};
  return {sequence.size() == bytes.size() ? 0 : sequence.size()};
}

TextDecoder::Unit TextDecoder::next_wide(std::string_view bytes) const {
  const auto width = encoding_.unit_bytes();
  if (bytes.size() < width) return {};
  const auto first = first_wide_unit(bytes, encoding_);
  if (first > 0x10FFFF) return {width};
  if (!lies_in(first, 0xD800, 0xDFFF)) return {width, first};
  if (width == 4) return {width};
  if (bytes.size() < 2 * width) return {};
  const auto joined = join_surrogates(first, first_wide_unit(bytes.substr(width), encoding_));
  return joined ? Unit{2 * width, *joined} : Unit{width};
}

TextDecoder::Unit TextDecoder::next_shift_jis(std::string_view bytes) {
  const auto lead = code_of(bytes);
  const bool starts_pair = lies_in(lead, 0x81, 0x9F) || lies_in(lead, 0xE0, 0xFC);
  return indexed(*index_, bytes, starts_pair ? 2 : 1);
}

// The three Japanese encodings share one index, and code page 932 has all of it. Rows and cells
// count from 0.
TextDecoder::Unit TextDecoder::jis_x_0208(std::uint32_t row, std::uint32_t cell) {
  const auto lead = row / 2;
  const auto trail = row % 2 * 94 + cell;
  const auto code =
      (lead + (lead < 0x1F ? 0x81 : 0xC1)) << 8 | (trail + (trail < 0x3F ? 0x40 : 0x41));
  const auto character = index_->character(code);
  return {2, character == 0 ? Unit::invalid : character};
}

TextDecoder::Unit TextDecoder::next_euc_jp(std::string_view bytes) {
  if (bytes.size() < 2) return {};
  const auto lead = code_of(bytes);
  const auto trail = code_of(bytes.substr(1));
  if (!lies_in(trail, 0xA1, 0xFE)) return {1};
  if (lead == 0x8E && trail <= 0xDF) return {2, first_halfwidth_katakana + trail - 0xA1};
  if (lead == 0x8F) return indexed(*second_index_, bytes, 3);
  return lies_in(lead, 0xA1, 0xFE) ? jis_x_0208(lead - 0xA1, trail - 0xA1) : Unit{1};
}

TextDecoder::Unit TextDecoder::next_iso_2022_jp(std::string_view bytes) {
  const auto lead = code_of(bytes);
  if (lead == 0x1B) {
    if (bytes.size() < 3) return {};
    const auto escape = bytes.substr(1, 2);
    if (escape == "(B") {
      jis_state_ = JisState::ascii;
    } else if (escape == "(J") {
      jis_state_ = JisState::roman;
    } else if (escape == "(I") {
      jis_state_ = JisState::katakana;
    } else if (escape == "$@" || escape == "$B") {
      jis_state_ = JisState::kanji;
    } else {
      return {1};
    }
    return {3, Unit::shift};
  }
  if (lead >= 0x80) return {1};
  if (jis_state_ == JisState::ascii || !lies_in(lead, 0x21, 0x7E)) return {1, lead};
  if (jis_state_ == JisState::roman) {
    if (lead == '\\') return {1, U'¥'};
    return {1, lead == '~' ? U'‾' : lead};
  }
  if (jis_state_ == JisState::katakana) {
    return lead <= 0x5F ? Unit{1, first_halfwidth_katakana + lead - 0x21} : Unit{1};
  }
  if (bytes.size() < 2) return {};
  const auto trail = code_of(bytes.substr(1));
  return lies_in(trail, 0x21, 0x7E) ? jis_x_0208(lead - 0x21, trail - 0x21) : Unit{1};
}

TextDecoder::Unit TextDecoder::next_gb18030(std::string_view bytes) {
  if (!lies_in(code_of(bytes), 0x81, 0xFE)) return indexed(*index_, bytes, 1);
  return indexed(*index_, bytes, bytes.size() > 1 && is_digit(bytes[1]) ? 4 : 2);
}

TextDecoder::Unit TextDecoder::next_big5(std::string_view bytes) {
  const auto lead = code_of(bytes);
  if (!lies_in(lead, 0x81, 0xFE)) return {1};
  // Four codes are a letter with two accents, for which Unicode has no one character.
  const auto code = code_of(bytes, 2);
  if (code == 0x8862 || code == 0x8864) return {2, U'Ê', code == 0x8862 ? U'\u0304' : U'\u030C'};
  if (code == 0x88A3 || code == 0x88A5) return {2, U'ê', code == 0x88A3 ? U'\u0304' : U'\u030C'};
  return indexed(lies_in(lead, 0xA1, 0xA3) ? *second_index_ : *index_, bytes, 2);
}

}  // namespace structcache::xml
