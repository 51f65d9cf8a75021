#include <string>

#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

std::string with_name(std::string pattern, const std::string& name) {
  for (auto at = pattern.find('N'); at != std::string::npos; at = pattern.find('N', at + 1)) {
    pattern.replace(at, 1, name);
  }
  return pattern;
}

TEST(Names, ThoseOfTheFifthEditionNeedNoRepair) {
  for (const std::string name : {"preț", "住所１", "ዜና", "ខ្មែរ", "𠮷", "٣", "a‿\u0346", "ˁ0021b"}) {
    const auto element = with_name("<N N=\"N\"><?N N?><!--N-->N<N/></N>", name);
    EXPECT_EQ(ask(element, "/" + name, Format::xml, {.strict = true}),
              R"(<results count="1"><result type="element">)" + element + "</result></results>");
  }
  EXPECT_EQ(values("<:a :='1'/>", "name(/*)", {.strict = true}), ":a");
}

TEST(Names, ADtdMayUseThemToo) {
  const std::string declarations =
      "<!ELEMENT ț (ș*)><!ATTLIST ș ዜ (ț|ș) 'ț' 𠮷 ID #IMPLIED>"
      "<!ENTITY ና '<&#x219; 𠮷=\"ț\">€&#x20AC;</ș>'>";
  auto options = with_dtds({{"ț.dtd", declarations}});
  options.strict = true;
  for (const auto& doctype :
       {"<!DOCTYPE ț [" + declarations + "]>", std::string("<!DOCTYPE ț SYSTEM 'ț.dtd'>")}) {
    const auto bytes = doctype + "<ț>&ና;</ț>";
    EXPECT_EQ(values(bytes, "concat(/ț/ș/@ዜ, id('ț'))", options), "ț€€");
    EXPECT_TRUE(read_document(bytes, options)->dtd().lets_repeat("ț", "ș").value());
  }
}

TEST(Names, TextThatLooksLikeAStandInStaysAsItIs) {
  EXPECT_EQ(values("<ț a='&#x2C1;0021b'>ˁ0021b<![CDATA[ˑ0203f&#x2C1;]]>ˆ</ț>", "//@a | //text()"),
            "ˁ0021b|ˁ0021bˑ0203f&#x2C1;ˆ");
}

TEST(Names, OtherCharactersAreStillRefused) {
  for (const auto* bytes :
       {"<a×/>", "<\u0346a/>", "<a ‿=''/>", "<!DOCTYPE a [<!ENTITY ‿ ''>]><a/>"}) {
    EXPECT_THAT(read_failure(bytes), fails(Fault::broken_xml)) << bytes;
  }
}

TEST(Names, ErrorsGiveThemAndTheirPlacesAsWritten) {
  EXPECT_THAT(read_failure("<ț><ș></ț>"),
              fails(Fault::broken_xml, "column 9: mismatched tag, expected </ș>"));
  EXPECT_THAT(read_failure("<țț>&</țț>", {.strict = true}), fails(Fault::broken_xml, "column 5"));
}

}  // namespace
}  // namespace structcache::xml
