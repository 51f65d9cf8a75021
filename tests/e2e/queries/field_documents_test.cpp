// Documents as careless sources really serve them.

#include "tests/e2e/queries/feed.hpp"
#include "tests/xml/support/compressors.hpp"

namespace structcache::e2e {
namespace {

struct FieldDocument {
  std::string bytes;
  std::string repairs;
  std::string title = "One";
  Headers headers;
};

std::vector<FieldDocument> field_documents() {
  const std::string declaration = "<?xml version='1.0' encoding='UTF-8'?>\n";
  const auto encoded = [](const std::string& label, const std::string& title) {
    return "<?xml version='1.0' encoding='" + label + "'?>" + feed(title);
  };
  return {
      {"<br />\n<b>Warning</b>: oops in <b>f.php</b> on line <b>7</b><br />\n" + feed(),
       "leading-junk",
       "One",
       {"Content-Type: text/html"}},
      {"\nWarning: oops in f.php on line 7\n" + declaration + feed(), "leading-junk"},
      {"<!-- template -->\n" + declaration + feed(), "misplaced-declaration"},
      {declaration + declaration + feed(), "misplaced-declaration"},
      {"<?xml encoding='KOI8-R'?>" + feed("\xC4\xC1"), "malformed-declaration", "да"},
      {declaration + feed("Café \xC3 crème"), "invalid-bytes", "Café \uFFFD crème"},
      {feed("Wind < 5, we <3 it"), "bare-less-than", "Wind < 5, we <3 it"},
      {feed("a]]>b"), "stray-cdata-end", "a]]>b"},
      {feed("One", "<b k='1' k='2'/>"), "repeated-attribute"},
      {feed("One", "<b k='1'l='2'/>"), "touching-attributes"},
      {feed("<preț>1</preț><住所１>2</住所１><ዜና/>"), "", "12"},
      {feed("&ccaron;"), "html-entity", "č"},
      {xml::deflated(feed(), -15), "", "One", {"Content-Encoding: deflate"}},
      {xml::deflated(feed(), 9), "", "One", {"Content-Encoding: deflate"}},
      {xml::brotli_packed(feed()), "", "One", {"Content-Encoding: br"}},
      {xml::zstd_packed(feed()), "", "One", {"Content-Encoding: zstd"}},
      {xml::xz_packed(feed()), "", "One", {"Content-Type: application/x-xz"}},
      {encoded("EUC-JP", "\xFC\xE2"), "", "髙"},
      {encoded("ISO-2022-JP", "\x1B$B-!\x1B(B"), "", "①"},
      {encoded("Big5", "\xA3\xE1"), "", "€"},
      {encoded("windows-1255", "\xF9\xD1"), "", "\u05E9\u05C1"},
  };
}

}  // namespace

using FieldDocuments = FeedTest;

TEST_F(FieldDocuments, AreAnsweredAndStrictModeRefusesTheRepairs) {
  const Proxy strict({"xml.strict=true"});
  int number = 0;
  for (const auto& [bytes, repairs, title, headers] : field_documents()) {
    const auto path = "/" + std::to_string(++number);
    SCOPED_TRACE(path);
    origin.serve(path, fresh(bytes, headers));
    const auto reply = proxy.query(origin.url(path), "//item[1]/title");
    EXPECT_EQ(reply.body, title + "\n");
    EXPECT_EQ(reply.header("XML-Repairs"), repairs);

    const auto strict_reply = strict.query(origin.url(path), "//item[1]/title");
    EXPECT_EQ(strict_reply.status(), repairs.empty() ? 200 : 502);
    EXPECT_THAT(strict_reply.body, HasSubstr(repairs));
  }
}

TEST_F(FieldDocuments, APageThatQuotesXmlPassesThrough) {
  const auto page = "An example\n<?xml version='1.0'?>" + feed() + "\nThat is all.\n";
  origin.serve("*", fresh(page, {"Content-Type: text/plain"}));
  EXPECT_EQ(text_at("/notes?//item[1]/title"), page);
}

TEST_F(FieldDocuments, AFragmentDeclaresThePrefixOfAValue) {
  origin.serve("/feed.xml", fresh("<r xmlns:iso4217='urn:iso'><m>iso4217:USD</m></r>"));
  EXPECT_THAT(proxy.get(url + "?/r/m").body,
              HasSubstr(R"(<m xmlns:iso4217="urn:iso">iso4217:USD</m>)"));
}

}  // namespace structcache::e2e
