#include "xml/read/sniff.hpp"

#include <string>

#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

using namespace std::string_literals;

TEST(Sniff, XmlIsJudgedByItsBytesWhateverItsType) {
  for (const auto* type : {"", "text/plain", "text/html", "application/gzip", "image/png"}) {
    for (const std::string bytes : {"<rss>x</rss>", "<?xml version='1.0'?><p>x</p>",
                                    "\n<!-- <html> --><!DOCTYPE tv [<!-- > -->]><tv>x</tv>"}) {
      EXPECT_EQ(sniff(bytes, type), Sniffed::xml) << type << bytes;
      EXPECT_EQ(sniff(gzipped(bytes), type), Sniffed::xml) << type << bytes;
      EXPECT_EQ(values(bytes, "/*", {type}), "x") << type << bytes;
    }
  }
}

TEST(Sniff, OtherFormatsAreNotXmlWhateverTheirType) {
  for (const auto* type : {"", "application/xml"}) {
    for (const auto& bytes : {R"({"a": "<b/>"})"s, "[1, 2]"s, "\x89PNG\r\n\x1A\n"s, "Not found"s,
                              "\xFF\xD8\xFF\xE0"s, "\0\0\0\x18moov"s, "%PDF-1.7"s, "<<<<<<< a"s}) {
      const auto start = repeated(bytes, 2000);
      EXPECT_EQ(sniff(start, type), Sniffed::not_xml) << bytes;
      EXPECT_EQ(sniff(gzipped(start), type), Sniffed::not_xml) << bytes;
      EXPECT_NE(sniff(bytes, type), Sniffed::xml) << bytes;
      EXPECT_THAT(read_failure(bytes, {type}), fails(Fault::not_xml)) << bytes;
    }
  }
}

TEST(Sniff, ABodyWithNoElementIsNotXml) {
  for (const auto* bytes : {"", " \n", "\xEF\xBB\xBF", "ok", "<!-- nothing -->", "<?php echo 1;"}) {
    EXPECT_THAT(read_failure(bytes, {"text/xml"}), fails(Fault::not_xml)) << bytes;
    EXPECT_THAT(read_failure(gzipped(bytes)), fails(Fault::not_xml)) << bytes;
  }
}

TEST(Sniff, AnHtmlPageIsXmlOnlyByItsTypeOrOnRequest) {
  for (const std::string start :
       {"", "<!DOCTYPE html>", "<?xml version='1.0'?>\n<!DOCTYPE html PUBLIC 'a' 'b'>",
        "<!--c-->"}) {
    const auto page = start + "<html><p>x</p></html>";
    EXPECT_EQ(sniff(page, "text/html"), Sniffed::not_xml) << page;
    EXPECT_THAT(read_failure(page), fails(Fault::not_xml, "HTML")) << page;
    EXPECT_EQ(values(page, "//p", {"Application/XHTML+XML; charset=utf-8"}), "x");
    EXPECT_EQ(values(page, "//p", {.content_type = "text/html", .html_is_xml = true}), "x");
  }
  EXPECT_THAT(read_failure("<!doctype HTML><title>x</title>"), fails(Fault::not_xml));
  EXPECT_THAT(read_failure("<HTML><br></HTML>", {.html_is_xml = true}), fails(Fault::broken_xml));
}

TEST(Sniff, APieceOfHtmlIsXmlOnlyIfItIsWellFormed) {
  EXPECT_EQ(sniff("<div>x", "text/html"), Sniffed::undecided);
  EXPECT_EQ(values("<p>x</p>", "/p", {"text/html"}), "x");
  EXPECT_THAT(read_failure("<h1>Oops</h1><p>x</p>", {"text/html"}), fails(Fault::not_xml));
  EXPECT_THAT(read_failure("<div><br></div>", {"text/html"}), fails(Fault::not_xml));
}

TEST(Sniff, NoStartOfADownloadContradictsTheWhole) {
  const auto expect_steady = [](const std::string& bytes, Sniffed verdict) {
    EXPECT_EQ(sniff(bytes, ""), verdict);
    for (std::size_t length = 0; length < bytes.size(); ++length) {
      EXPECT_THAT(sniff(bytes.substr(0, length), ""), testing::AnyOf(verdict, Sniffed::undecided))
          << bytes.substr(0, length);
    }
  };
  const std::string feed = "\n\xEF\xBB\xBF<?xml version='1.0'?><!--c--><!DOCTYPE htmlx><htmlx/>";
  expect_steady(feed, Sniffed::xml);
  expect_steady(gzipped(feed), Sniffed::xml);
  expect_steady("\xFF\xFE<\0a\0/\0>\0"s, Sniffed::xml);
  expect_steady("<?xml version='1.0'?><!--c--><html/>", Sniffed::not_xml);
}

TEST(Sniff, AVeryLongPrologIsJudgedWhenTheWholeIsRead) {
  const auto comment = "<!--" + repeated("x", 100'000) + "-->";
  EXPECT_EQ(sniff(comment + "<t/>", ""), Sniffed::undecided);
  EXPECT_EQ(values(comment + "<t>x</t>", "/t"), "x");
  EXPECT_THAT(read_failure(comment + "<html/>"), fails(Fault::not_xml));
}

}  // namespace
}  // namespace structcache::xml
