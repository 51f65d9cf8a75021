#include "xml/read/encoding.hpp"

#include <array>
#include <string>

#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

struct Labels {
  Encoding encoding;
  std::string_view labels;  // in lower case, without punctuation
};

constexpr Encoding single_byte(const char* name) {
  return {name, Encoding::Scheme::single_byte};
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
    {{"GB18030", Encoding::Scheme::gb18030},
     "gb18030 gbk xgbk cp936 gb2312 gb231280 chinese csgb2312 csiso58gb231280 isoir58"},
    {{"BIG5-HKSCS", Encoding::Scheme::big5}, "big5 big5hkscs cnbig5 csbig5 xxbig5"},
    {{"EUC-JP", Encoding::Scheme::euc_jp}, "eucjp xeucjp cseucpkdfmtjapanese"},
    {{"ISO-2022-JP", Encoding::Scheme::iso_2022_jp}, "iso2022jp csiso2022jp"},
    {{"CP932", Encoding::Scheme::shift_jis},
     "shiftjis sjis xsjis cp932 ms932 mskanji windows31j csshiftjis"},
    {{"CP949", Encoding::Scheme::euc_kr},
     "euckr cseuckr windows949 cp949 korean ksc5601 ksc56011987 ksc56011989 csksc56011987 "
     "isoir149"},
});

// UTF-32 goes first, since its little-endian start is also one of UTF-16.
constexpr auto wide_encodings = std::to_array<Encoding>({
    {"UTF-32LE", Encoding::Scheme::utf32, false},
    {"UTF-32BE", Encoding::Scheme::utf32, true},
    {"UTF-16LE", Encoding::Scheme::utf16, false},
    {"UTF-16BE", Encoding::Scheme::utf16, true},
});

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
  constexpr std::u32string_view starts = U"\uFEFF< \t\r\n";
  for (const auto& encoding : wide_encodings) {
    if (bytes.size() < encoding.unit_bytes()) continue;
    if (starts.find(first_wide_unit(bytes, encoding)) != std::string::npos) return encoding;
  }
  return std::nullopt;
}

char32_t first_wide_unit(std::string_view bytes, Encoding encoding) {
  const auto width = encoding.unit_bytes();
  char32_t unit = 0;
  for (std::size_t i = 0; i < width; ++i) {
    unit =
        unit << 8 | static_cast<unsigned char>(bytes[encoding.is_big_endian ? i : width - 1 - i]);
  }
  return unit;
}

}  // namespace structcache::xml
