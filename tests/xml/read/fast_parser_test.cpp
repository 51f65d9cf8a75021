#include "xml/read/fast_parser.hpp"

#include <array>
#include <fstream>
#include <random>
#include <sstream>
#include <string>

#include "tests/xml/read/readings.hpp"
#include "tests/xml/support/generator.hpp"
#include "tests/xml/support/libxml2_oracle.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

bool pugixml_takes(const std::string& document) {
  Content content({});
  Declarations declared;
  declared.add_entity("uuml", false, "ü");
  declared.add_entity("e", false, "longer");
  declared.add_entity("tag", false, "<a/>");
  return FastParser(content, declared).read(document, true);
}

TEST(FastParser, TakesOrdinaryContent) {
  for (const std::string content :
       {"", "&uuml;<a k='&uuml;'/>", "a &lt; b &#233; ]] >", "<![CDATA[&nbsp;<]]>",
        "<!-- a - b --><?p q?>", "<dc:é k = \"'\" l='&quot;&#10;'/>\r\n"}) {
    EXPECT_TRUE(pugixml_takes("<t>" + content + "</t>\n<!--end-->")) << content;
  }
}

TEST(FastParser, DeclinesWhatPugixmlWouldLetPass) {
  for (const std::string content :
       {"&", "&nbsp;", "&e;", "&tag;", "&#1;", "&#X41;", "]]>", "\x01", "\uFFFF", "<a k='&'/>"}) {
    EXPECT_FALSE(pugixml_takes("<t>" + content + "</t>")) << content;
  }
  for (const std::string markup :
       {"<a k='1' k='2'/>", "<a k='<'/>", "<a×/>", "<a ×=''/>", "<?× ?>", "<!-- -- -->",
        "<!-- --->", "<?xml ?>", "<!DOCTYPE a>", "<a>", "</t>text<t>", "</t><t>"}) {
    EXPECT_FALSE(pugixml_takes("<t>" + markup + "</t>")) << markup;
  }
}

TEST(FastParser, AStandaloneDocumentStillMayNotUseAnExternalEntity) {
  EXPECT_THAT(
      read_failure("<?xml version='1.0' standalone='yes'?><!DOCTYPE t SYSTEM 'd'><t>&e;</t>",
                   with_dtds({{"d", "<!ENTITY e 'x'>"}})),
      fails(Fault::broken_xml));
}

TEST(FastParser, ARunEndsOutsideSections) {
  EXPECT_EQ(run_length("<a>text<b/>", 4), 7);
  EXPECT_EQ(run_length("<a><![CDATA[<b>]]>x<c/>", 4), 19);
  EXPECT_EQ(run_length("<a><!-- <b>", 4), 11);
}

TEST(FastParser, AgreesWithExpatOnDamagedDocuments) {
  constexpr auto damage = std::to_array<std::string_view>(
      {"<", ">",  "&",   "&e;",  "&u;",  "&#32;",     "]]>",  "\r",       "\r\n",   "\t", "  ",
       "'", "--", "<a>", "</a>", "<_/>", "<![CDATA[", "<!--", "<?p \r?>", " n='1'", "ș",  "\x01"});
  constexpr std::string_view doctype =
      "<!DOCTYPE r [<!ENTITY e '<a/>'><!ENTITY u '&#x219;'><!ATTLIST a n NMTOKENS #IMPLIED d CDATA "
      "' x '>]>";
  std::mt19937 random(1);
  for (unsigned seed = 0; seed < 1500; ++seed) {
    auto bytes = Generator(seed).document();
    if (seed % 2 == 0 && !bytes.starts_with("<!DOCTYPE")) bytes.insert(0, doctype);
    for (auto count = random() % 3; count > 0; --count) {
      bytes.insert(random() % bytes.size(), damage.at(random() % damage.size()));
    }
    const ReadOptions options{.strict = seed % 5 == 0};
    ASSERT_EQ(reading_of(bytes, options, {.run_bytes = 1 + random() % 200}),
              reading_of(bytes, options, {.uses_pugixml = false}))
        << bytes;
  }
}

TEST(FastParser, AgreesWithExpatOnRealDocuments) {
  for (const auto& real : oracle::real_documents()) {
    const auto contents = [](const std::filesystem::path& path) {
      std::ostringstream bytes;
      bytes << std::ifstream(path, std::ios::binary).rdbuf();
      return bytes.str();
    };
    const ReadOptions options{.load_dtd = [&](const DtdRequest& request) {
      return DtdFile{contents(real.path.parent_path() / request.system_id)};
    }};
    const auto bytes = contents(real.path);
    EXPECT_TRUE(reading_of(bytes, options, {.window_bytes = 32 << 10, .block_bytes = 5000}, 1) ==
                reading_of(bytes, options, {.uses_pugixml = false}))
        << real.path;
  }
}

}  // namespace
}  // namespace structcache::xml
