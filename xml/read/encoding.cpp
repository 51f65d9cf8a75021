#include "xml/read/encoding.hpp"

#include <array>
#include <bit>
#include <cerrno>
#include <cstdint>
#include <memory>

#include <iconv.h>

#include "xml/text/ascii.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

struct Labels {
  Encoding encoding;
  std::string_view labels;  // in lower case, without punctuation
};

constexpr Encoding single_byte(const char* name) {
  return {name, Encoding::Family::single_byte};
}
constexpr Encoding multi_byte(const char* name) {
  return {name, Encoding::Family::multi_byte};
}

// After the WHATWG Encoding Standard, §4.2.
constexpr auto known_labels = std::to_array<Labels>({
    {utf8_encoding, "utf8 unicode11utf8 unicode20utf8 xunicode20utf8"},
    {single_byte("CP1252"),
     "windows1252 cp1252 xcp1252 iso88591 iso885911987 latin1 l1 csisolatin1 isoir100 cp819 "
     "ibm819 ascii usascii ansix341968"},
    {single_byte("CP1250"), "windows1250 cp1250 xcp1250"},
    {single_byte("CP1251"), "windows1251 cp1251 xcp1251"},
    {single_byte("CP1253"), "windows1253 cp1253 xcp1253"},
    {single_byte("CP1254"),
     "windows1254 cp1254 xcp1254 iso88599 iso885991989 latin5 l5 csisolatin5 isoir148"},
    {single_byte("CP1255"), "windows1255 cp1255 xcp1255"},
    {single_byte("CP1256"), "windows1256 cp1256 xcp1256"},
    {single_byte("CP1257"), "windows1257 cp1257 xcp1257"},
    {single_byte("CP1258"), "windows1258 cp1258 xcp1258"},
    {single_byte("CP874"), "windows874 cp874 dos874 iso885911 tis620"},
    {single_byte("CP866"), "ibm866 866 cp866 csibm866"},
    {single_byte("ISO-8859-2"), "iso88592 iso885921987 latin2 l2 csisolatin2 isoir101"},
    {single_byte("ISO-8859-3"), "iso88593 iso885931988 latin3 l3 csisolatin3 isoir109"},
    {single_byte("ISO-8859-4"), "iso88594 iso885941988 latin4 l4 csisolatin4 isoir110"},
    {single_byte("ISO-8859-5"), "iso88595 iso885951988 cyrillic csisolatincyrillic isoir144"},
    {single_byte("ISO-8859-6"),
     "iso88596 iso88596e iso88596i iso885961987 arabic asmo708 ecma114 csiso88596e csiso88596i "
     "csisolatinarabic isoir127"},
    {single_byte("ISO-8859-7"),
     "iso88597 iso885971987 greek greek8 ecma118 elot928 suneugreek csisolatingreek isoir126"},
    {single_byte("ISO-8859-8"),
     "iso88598 iso88598e iso88598i iso885981988 hebrew visual logical csiso88598e csiso88598i "
     "csisolatinhebrew isoir138"},
    {single_byte("ISO-8859-10"), "iso885910 latin6 l6 csisolatin6 isoir157"},
    {single_byte("ISO-8859-13"), "iso885913"},
    {single_byte("ISO-8859-14"), "iso885914"},
    {single_byte("ISO-8859-15"), "iso885915 latin9 l9 csisolatin9"},
    {single_byte("ISO-8859-16"), "iso885916"},
    {single_byte("KOI8-R"), "koi8r koi8 koi cskoi8r"},
    {single_byte("KOI8-U"), "koi8u koi8ru"},
    {single_byte("MACINTOSH"), "macintosh mac xmacroman csmacintosh"},
    {single_byte("MAC-CYRILLIC"), "xmaccyrillic xmacukrainian"},
    {multi_byte("GB18030"),
     "gb18030 gbk xgbk cp936 gb2312 gb231280 chinese csgb2312 csiso58gb231280 isoir58"},
    {multi_byte("BIG5-HKSCS"), "big5 big5hkscs cnbig5 csbig5 xxbig5"},
    {multi_byte("EUC-JP-MS"), "eucjp xeucjp cseucpkdfmtjapanese"},
    {multi_byte("ISO-2022-JP-3"), "iso2022jp csiso2022jp"},
    {multi_byte("CP932"), "shiftjis sjis xsjis cp932 ms932 mskanji windows31j csshiftjis"},
    {multi_byte("CP949"),
     "euckr cseuckr windows949 cp949 korean ksc5601 ksc56011987 ksc56011989 csksc56011987 "
     "isoir149"},
});

struct WideForm {
  const char* name;
  std::size_t unit_bytes;
  bool big_endian;
};

// UTF-32 goes first, since its little-endian start is also one of UTF-16.
constexpr auto wide_forms = std::to_array<WideForm>(
    {{"UTF-32LE", 4, false}, {"UTF-32BE", 4, true}, {"UTF-16LE", 2, false}, {"UTF-16BE", 2, true}});

char32_t first_unit(std::string_view bytes, const WideForm& form) {
  char32_t unit = 0;
  for (std::size_t i = 0; i < form.unit_bytes; ++i) {
    const auto byte = bytes[form.big_endian ? i : form.unit_bytes - 1 - i];
    unit = unit << 8 | static_cast<unsigned char>(byte);
  }
  return unit;
}

// What browsers make of a byte that iconv refuses, or 0 if they refuse it too.
char32_t lenient_reading(char byte, Encoding encoding) {
  const char32_t code = static_cast<unsigned char>(byte);
  if (encoding.family == Encoding::Family::single_byte) return code < 0xA0 ? code : 0;
  return code == 0x80 && std::string_view(encoding.name) == "GB18030" ? U'€' : 0;
}

// Converts from the start of `bytes` and removes what it used. Without `bytes`, it gives up any
// letter that it held back in case an accent follows. Returns false at an invalid byte.
bool convert_block(iconv_t converter, std::string_view* bytes, std::string& text) {
  std::array<char, 65536> block;
  char* in = bytes ? const_cast<char*>(bytes->data()) : nullptr;
  std::size_t in_left = bytes ? bytes->size() : 0;
  char* out = block.data();
  std::size_t out_left = block.size();
  const auto status = iconv(converter, &in, &in_left, &out, &out_left);
  const bool valid = status != static_cast<std::size_t>(-1) || errno == E2BIG;
  text.append(block.data(), out);
  if (bytes) bytes->remove_prefix(bytes->size() - in_left);
  return valid;
}

}  // namespace

std::optional<Encoding> encoding_labelled(std::string_view label) {
  std::string wanted;
  for (const char c : label) {
    if (is_letter(c) || is_digit(c)) wanted += lower_case(c);
  }
  for (auto [encoding, labels] : known_labels) {
    while (!labels.empty()) {
      if (take_word(labels) == wanted) return encoding;
    }
  }
  return std::nullopt;
}

std::optional<Encoding> wide_encoding_of(std::string_view bytes) {
  for (const auto& form : wide_forms) {
    if (bytes.size() < form.unit_bytes) continue;
    if (std::u32string_view(U"\uFEFF< \t\r\n").find(first_unit(bytes, form)) != std::string::npos) {
      return Encoding{form.name, Encoding::Family::wide};
    }
  }
  return std::nullopt;
}

Converted convert_to_utf8(std::string_view bytes, Encoding encoding, std::size_t max_bytes) {
  iconv_t converter = iconv_open("UTF-8", encoding.name);
  if (std::bit_cast<std::intptr_t>(converter) == -1) return {};
  const std::unique_ptr<void, decltype(&iconv_close)> cleanup(converter, iconv_close);

  // A byte that iconv refuses is slow to get past, and real text has few.
  std::size_t lenient_bytes_left = 1'000'000;
  std::string text;
  while (!bytes.empty() && text.size() <= max_bytes) {
    if (convert_block(converter, &bytes, text)) continue;
    const auto code = lenient_reading(bytes.front(), encoding);
    if (code == 0 || --lenient_bytes_left == 0) break;
    convert_block(converter, nullptr, text);
    text += to_utf8(code);
    bytes.remove_prefix(1);
  }
  convert_block(converter, nullptr, text);
  return {std::move(text), bytes.empty()};
}

}  // namespace structcache::xml
