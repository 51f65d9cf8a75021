#include <string>

#include <fmt/format.h>

#include "tests/xml/support/shorthand.hpp"
#include "xml/read/sniff.hpp"

namespace structcache::xml {
namespace {

constexpr const char* php_warning =
    "<br />\n<b>Warning</b>: a < b & c in <b>/srv/feed.php</b> on line <b>7</b><br />\n";
constexpr const char* plain_warning = "\nNotice: bad <stdin> in /srv/feed.php on line 7\n";
constexpr const char* koi8_feed = "<?xml version='1.0' encoding='KOI8-R'?>\n<rss>\xC4\xC1</rss>";

TEST(LeadingJunk, AScriptsWarningsAreSkippedWhateverTheType) {
  for (const auto* type : {"", "text/html", "text/plain", "application/rss+xml"}) {
    for (const auto& junk : {std::string(php_warning), std::string(plain_warning),
                             repeated(php_warning, 1000), repeated(plain_warning, 1000)}) {
      expect_repair(junk + koi8_feed, "да", "leading-junk", {type});
      expect_repair(junk + "<rss>x</rss>", "x", "leading-junk", {type});
      expect_repair("<?xml version='1.0'?>\n" + junk + "<rss>x</rss>", "x", "leading-junk", {type});
      EXPECT_EQ(values((junk + "<rss>x</rss>").append(junk), "/rss", {type}), "x");
    }
  }
}

TEST(LeadingJunk, HtmlElementsAreSkippedWhereADocumentFollows) {
  for (const auto* type : {"", "text/html", "text/xml"}) {
    for (const std::string junk : {"<br><b>Oops</b><BR>", "<script>if (a<b) go('<x>')</script>\n",
                                   "<div><div>ad</div><img src=x><x-y/></div><!--c-->"}) {
      expect_repair(junk + koi8_feed, "да", "leading-junk", {type});
      expect_repair(junk + "<rss>x</rss>", "x", "leading-junk", {type});
    }
  }
}

TEST(LeadingJunk, ARemarkBeforeTheDeclarationIsSkipped) {
  for (const std::string junk :
       {"Connected successfully", "1", "Connected\n\nWarning: x on line 2\n",
        "cache miss\r\nrebuilding\r\n"}) {
    expect_repair(junk + koi8_feed, "да", "leading-junk");
  }
  expect_repair("Array\n(\n  [a] => 1\n)\n<rss>x</rss>", "x", "leading-junk", {"text/xml"});
}

TEST(LeadingJunk, NoStartOfSuchADownloadIsGivenUp) {
  for (const std::string junk : {php_warning, plain_warning, "Connected"}) {
    const auto bytes = junk + koi8_feed;
    for (std::size_t length = 0; length <= bytes.size(); ++length) {
      EXPECT_NE(sniff(bytes.substr(0, length), "text/html"), Sniffed::not_xml) << length;
    }
  }
}

TEST(LeadingJunk, APageThatQuotesXmlIsNotXml) {
  const std::string quoted = "<?xml version='1.0'?>\n<rss/>\n";
  for (const auto* type : {"", "text/plain", "text/html"}) {
    for (const auto& page :
         {"Save this as feed.xml:\n" + quoted, "Feeds\n\nHere is one.\n" + quoted,
          "An example\n" + quoted + "That is all.", repeated("Some words. ", 500) + quoted,
          "Help\n\nYou may see an error on line 2.\n" + quoted + "Fix it.", "<html><body>" + quoted,
          "<h1>Feeds</h1>" + quoted + "<p>That is all.</p>", R"({"feed": ")" + quoted + "\"}",
          "GIF89a\x01\x02" + quoted, php_warning + std::string("<!DOCTYPE html><html></html>"),
          std::string("See\n<rss/>")}) {
      EXPECT_THAT(read_failure(page, {type}), fails(Fault::not_xml)) << page;
      EXPECT_THAT(read_failure(page, {.content_type = type, .strict = true}),
                  fails(Fault::not_xml));
    }
  }
  EXPECT_THAT(read_failure("Feeds\n\nHere is one.\n" + quoted, {"text/xml"}),
              fails(Fault::not_xml));
  EXPECT_THAT(read_failure("<h1>Feeds</h1><my-list/>", {"text/html"}), fails(Fault::not_xml));
}

TEST(LeadingJunk, ARootWithANameOfHtmlIsNotJunk) {
  for (const std::string name : {"br", "div", "link", "table"}) {
    const auto bytes = fmt::format("<{0} k='/>'>\n<x/><{0}/><!--</{0}>-->\n<y/></{0}>", name);
    EXPECT_EQ(values(bytes, "name(/*)", {.strict = true}), name);
  }
  expect_repair("<article>x</article><debug/>", "x", "trailing-junk");
}

TEST(LeadingJunk, TheDocumentAfterItMustStillBeWhole) {
  EXPECT_THAT(read_failure(php_warning + std::string("<rss><a></rss>")),
              fails(Fault::broken_xml, "line 3, column 11: mismatched tag"));
  EXPECT_THAT(read_failure("<debug/>\n<?xml version='1.0'?><rss/>"),
              fails(Fault::broken_xml, "line 2, column 1"));
}

}  // namespace
}  // namespace structcache::xml
