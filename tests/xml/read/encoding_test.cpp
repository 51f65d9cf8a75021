#include <array>
#include <string>

#include "tests/xml/support/shorthand.hpp"
#include "xml/read/text_decoder.hpp"

namespace structcache::xml {
namespace {

std::string declared(const std::string& label, const std::string& bytes) {
  return "<?xml version='1.0' encoding='" + label + "'?><t>" + bytes + "</t>";
}

ReadOptions served_as(const std::string& charset) {
  return {"text/xml; charset=" + charset};
}

template <typename Unit>
std::string widened(std::basic_string_view<Unit> text, bool big_endian) {
  std::string bytes;
  for (const Unit unit : text) {
    for (std::size_t i = 0; i < sizeof unit; ++i) {
      bytes += static_cast<char>(unit >> 8 * (big_endian ? sizeof unit - 1 - i : i));
    }
  }
  return bytes;
}

TEST(Encoding, TheHeaderCountsBeforeTheDeclaration) {
  EXPECT_EQ(values(declared("UTF-8", "\xE4\xE0"), "/t", served_as("windows-1251")), "да");
  EXPECT_EQ(values(declared("KOI8-R", "\xE4\xE0"), "/t", served_as("\"CP1251\"; x=y")), "да");
  EXPECT_EQ(repairs_of(declared("UTF-8", "\xE4\xE0"), served_as("windows-1251")), Tokens());
}

TEST(Encoding, AByteOrderMarkCountsBeforeBoth) {
  const auto bytes = "\xEF\xBB\xBF" + declared("Shift_JIS", "é");
  EXPECT_EQ(values(bytes, "/t", served_as("gbk")), "é");
  EXPECT_EQ(repairs_of(bytes, served_as("gbk")), Tokens());
}

TEST(Encoding, ALabelUnderWhichTheBytesAreInvalidIsPassedOver) {
  const auto bytes = declared("windows-1251", "\xE4\xE0");
  for (const auto* charset : {"utf-8", "utf-16", "iso-2022-jp", "no-such-thing"}) {
    EXPECT_EQ(values(bytes, "/t", served_as(charset)), "да") << charset;
    EXPECT_EQ(repairs_of(bytes, served_as(charset)), Tokens{"wrong-encoding"}) << charset;
  }
  EXPECT_EQ(values(declared("UTF-16", "é"), "/t"), "é");
}

TEST(Encoding, ValidUtf8OverrulesALegacyLabel) {
  for (const auto* label : {"ISO-8859-1", "us-ascii", "ISO-8859-15", "windows-1251"}) {
    EXPECT_EQ(values(declared(label, "\xC3\xA9"), "/t"), "é") << label;
    EXPECT_EQ(repairs_of(declared(label, "\xC3\xA9")), Tokens{"wrong-encoding"}) << label;
  }
  EXPECT_EQ(values("<t>é</t>", "/t", served_as("iso-8859-1")), "é");
  EXPECT_EQ(values(declared("gb2312", "中文新闻频道"), "/t"), "中文新闻频道");
}

TEST(Encoding, AFewEastAsianCharactersThatHappenToBeUtf8KeepTheirLabel) {
  EXPECT_EQ(values(declared("gb2312", "\xC4\xA3"), "/t"), "模");
}

TEST(Encoding, LabelsAreReadAsBrowsersReadThem) {
  struct Case {
    const char* label;
    const char* bytes;
    const char* text;
  };
  for (const auto& [label, bytes, text] : std::initializer_list<Case>{
           {"ISO-8859-1", "\x93\xE9\x94\x80", "“é”€"},
           {"latin1", "\x81\xE9", "\u0081é"},
           {"US-ASCII", "\x85", "…"},
           {"iso-8859-9", "\x80\xFD", "€ı"},
           {"ISO_8859-2", "\xB1", "ą"},
           {"TIS-620", "\xA1\x85", "ก…"},
           {"windows-1255", "\xF9\xEC", "של"},
           {"KOI8-R", "\xC4\xC1", "да"},
           {"Shift_JIS", "\x93\xFA\x96\x7B\x87\x40\\~", "日本①\\~"},
           {"x-sjis", "\x93\xFA", "日"},
           {"EUC-JP", "\xC6\xFC\xAD\xA1", "日①"},
           {"ISO-2022-JP", "\x1B$BF|K\\\x1B(B", "日本"},
           {"GB2312", "\xD6\xD0\xE9\x46\x80", "中镕€"},
           {"Big5", "\xA4\xA4", "中"},
           {"EUC-JP", "\xFC\xE2\x8E\xB1\x8F\xB0\xA1\xA1\xC1", "髙ｱ丂～"},
           {"ISO-2022-JP", "\x1B$B-!|b\x1B(I1\x1B(J\\\x1B(B\\", "①髙ｱ¥\\"},
           {"Big5", "\xA3\xE1\xA1\x45\x88\x62\x8E\x69\x87\x40", "€‧Ê\u0304箸䏰"},
           {"GB18030", "\x94\x39\xFC\x36\xA3\xA0", "😀\u3000"},
           {"windows-1255", "\xF9\xD1\xE1\xCC\xE5\xCA", "\u05E9\u05C1\u05D1\u05BC\u05D5\u05BA"},
           {"windows-1258", "a\xEC", "a\u0301"},
           {"KOI8-U", "\xAE", "ў"},
           {"ks_c_5601-1987", "\xC7\xD1\x8C\x63", "한똠"},
       }) {
    EXPECT_EQ(values(declared(label, bytes), "/t", {.strict = true}), text) << label;
  }
}

TEST(Encoding, Utf16AndUtf32AreToldByTheirBytes) {
  for (const bool big_endian : {false, true}) {
    for (const auto& bytes : {
             widened<char16_t>(u"\uFEFF<да>é😀</да>", big_endian),
             widened<char16_t>(u"<?xml version='1.0' encoding='UTF-16'?><t>é😀</t>", big_endian),
             widened<char16_t>(u"\n<?xml version='1.0' encoding='UTF-8'?><t>é😀</t>", big_endian),
             widened<char32_t>(U"\uFEFF<t>é😀</t>", big_endian),
         }) {
      EXPECT_EQ(values(bytes, "/*", served_as("utf-8")), "é😀");
    }
  }
}

TEST(Encoding, TheDeclarationStillCountsAfterAMarkOrBlankLines) {
  for (const std::string start : {"\xEF\xBB\xBF", "\n\r\n  ", "\xEF\xBB\xBF\n", "\n\xEF\xBB\xBF",
                                  "\xEF\xBB\xBF\xEF\xBB\xBF"}) {
    EXPECT_EQ(values(start + declared("windows-1251", "\xE4\xE0"), "/t"), "да");
    EXPECT_EQ(values(start + declared("UTF-8", "да"), "/t"), "да");
    EXPECT_EQ(values(start + "<t>да</t>", "/t"), "да");
  }
}

TEST(Encoding, ADecoderTakesItsInputInAnyPieces) {
  for (const auto& [label, bytes, text] : std::initializer_list<std::array<std::string, 3>>{
           {"utf-8", "é😀\xC3", "é😀\uFFFD"},
           {"gb18030", "\x94\x39\xFC\x36\xD6\xD0", "😀中"},
           {"euc-jp", "\x8F\xB0\xA1\xC6\xFC", "丂日"},
           {"iso-2022-jp", "\x1B$BF|K\\\x1B(Bx", "日本x"}}) {
    TextDecoder decoder(*encoding_labelled(label));
    std::string waiting;
    std::string decoded;
    for (const char byte : bytes) {
      waiting += byte;
      waiting.erase(0, decoder.decode(waiting, false, decoded));
    }
    decoder.decode(waiting, true, decoded);
    EXPECT_EQ(decoded, text);
  }
}

TEST(Encoding, AStrayByteBecomesTheReplacementCharacter) {
  for (const std::string bytes :
       {"\xE9", "\x92", "\xE2\x82", "\xC0\xAF", "\xED\xA0\x80", "\xF4\x90\x80\x80"}) {
    expect_repair("<t>é" + bytes + "</t>", "é\uFFFD", "invalid-bytes");
    expect_repair(declared("UTF-8", "<![CDATA[" + bytes + "]]>"), "\uFFFD", "invalid-bytes");
  }
  expect_repair(declared("Shift_JIS", "\x93\xFA\x93"), "日\uFFFD", "invalid-bytes");
  EXPECT_THAT(read_failure("\xEF\xBB\xBF<t>\né\xE9</t>", {.strict = true}),
              fails(Fault::broken_xml, "line 2, column 2"));
}

TEST(Encoding, AStrayByteDoesNotHandPlainUtf8ToALesserLabel) {
  expect_repair(declared("latin1", "Привет, мир\xD0"), "Привет, мир\uFFFD", "invalid-bytes",
                served_as("utf-8"));
}

TEST(Encoding, BytesThatFitNoLabelAreAnErrorWithTheirPlace) {
  for (const std::string bytes :
       {"\xE9 cr\xE8me", "\xEF\xF0\xE8\xE2\xE5\xF2", "\xD6\xD0\xCE\xC4\xD0\xC2\xCE\xC5"}) {
    EXPECT_THAT(read_failure("<t>\nx" + bytes + "</t>"),
                fails(Fault::broken_xml, "line 2, column 2: bytes that are not valid UTF-8"));
  }
  EXPECT_THAT(read_failure("<!--\xE9\xE9--><t/>"), fails(Fault::broken_xml, "line 1, column 5"));
  EXPECT_THAT(read_failure(widened<char16_t>(u"<t>\xD800</t>", false)),
              fails(Fault::broken_xml, "not valid UTF-16LE"));
}

TEST(Encoding, TextBytesAreCountedInUtf8) {
  EXPECT_EQ(read_document(gzipped("<t>\xE4\xE0</t>"), served_as("cp1251"))->text_bytes(), 11);
}

}  // namespace
}  // namespace structcache::xml
