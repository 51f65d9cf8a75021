#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "xml/read/character_index.hpp"
#include "xml/read/encoding.hpp"

namespace structcache::xml {

// Turns bytes into UTF-8 piece by piece, after the WHATWG Encoding Standard. Bytes that are not
// valid become U+FFFD, and are counted.
class TextDecoder {
 public:
  struct Tally {
    std::size_t beyond_ascii = 0;  // valid characters
    std::size_t faults = 0;
    std::optional<std::size_t> first_fault;  // its offset in the text
  };

  explicit TextDecoder(Encoding encoding);

  // Appends to `text`, and returns how many bytes it has used. Unless the piece `is_last`, it
  // leaves a character that the end cuts in two for the next call.
  std::size_t decode(std::string_view piece, bool is_last, std::string& text);

  // For UTF-8 that is known to be valid, and so needs no decoding.
  void count_valid(std::string_view text);

  const Tally& tally() const { return tally_; }
  void forget_first_fault() { tally_.first_fault.reset(); }

 private:
  // What the next bytes mean.
  struct Unit {
    static constexpr char32_t invalid = 0x110000;
    static constexpr char32_t shift = 0x110001;  // no character, only a change of state

    std::size_t length = 0;  // 0 if it takes more bytes to tell
    char32_t character = invalid;
    char32_t accent = 0;
  };
  enum class JisState { ascii, roman, katakana, kanji };

  Unit next(std::string_view bytes);
  Unit next_shift_jis(std::string_view bytes);
  Unit next_euc_jp(std::string_view bytes);
  Unit next_iso_2022_jp(std::string_view bytes);
  Unit next_gb18030(std::string_view bytes);
  Unit next_big5(std::string_view bytes);
  Unit next_wide(std::string_view bytes) const;
  static Unit next_utf8(std::string_view bytes);
  static Unit indexed(CharacterIndex& index, std::string_view bytes, std::size_t length);
  Unit jis_x_0208(std::uint32_t row, std::uint32_t cell);
  void write(const Unit& unit, std::string& text);

  Encoding encoding_;
  std::optional<CharacterIndex> index_;
  std::optional<CharacterIndex> second_index_;  // EUC-JP's JIS X 0212, or the symbols of Big5
  JisState jis_state_ = JisState::ascii;
  Tally tally_;
};

}  // namespace structcache::xml
