#include "xml/dtd/writer.hpp"

#include "tests/xml/support/shorthand.hpp"
#include "xml/read/dtd_file.hpp"

namespace structcache::xml {
namespace {

TEST(DtdWriter, GivesBackWhatWasDeclared) {
  const std::string text = R"(<!ELEMENT a (b, (c | d+)*, (e, f)?)+>
<!ELEMENT b (#PCDATA)>
<!ATTLIST b
  id ID #REQUIRED
  kind (x|y) "x"
  format NOTATION (png|gif) #IMPLIED
  note CDATA #FIXED "&quot;&lt;&amp;&#10;">
<!ELEMENT c (#PCDATA | a | b)*>
<!ELEMENT d EMPTY>
<!ELEMENT e ANY>
<!ELEMENT f (a)*>
<!ATTLIST g
  refs IDREFS #IMPLIED>
)";
  EXPECT_EQ(write_dtd(read_dtd(text, {})), text);
}

TEST(DtdFiles, HaveTheirParameterEntitiesExpanded) {
  const auto dtd = read_dtd("<!ENTITY % more SYSTEM 'more.ent'> %more; <!ELEMENT a %text;>",
                            with_dtds({{"more.ent", "<!ENTITY % text '(#PCDATA)'>"}}));
  EXPECT_EQ(write_dtd(dtd), "<!ELEMENT a (#PCDATA)>\n");
}

TEST(DtdFiles, AreRefusedIfBroken) {
  EXPECT_THAT(failure_of([] { read_dtd("<!ELEMENT a (b,|c)>", {}); }),
              fails(Fault::broken_xml, "the DTD is broken: syntax error"));
}

TEST(CompletedDtd, KeepsItsOwnDeclarations) {
  auto dtd = read_dtd("<!ELEMENT a (b)> <!ATTLIST b id ID #IMPLIED>", {});
  dtd.complete_with(read_dtd(R"(<!ELEMENT a ANY> <!ATTLIST a x CDATA #IMPLIED>
    <!ELEMENT b (c+)> <!ATTLIST b id CDATA #REQUIRED y CDATA #IMPLIED> <!ELEMENT c EMPTY>)",
                             {}));
  EXPECT_EQ(write_dtd(dtd),
            "<!ELEMENT a (b)>\n<!ELEMENT b (c+)>\n<!ATTLIST b\n  id ID #IMPLIED\n"
            "  y CDATA #IMPLIED>\n<!ELEMENT c EMPTY>\n");
  EXPECT_EQ(dtd.lets_repeat("b", "c"), true);
}

}  // namespace
}  // namespace structcache::xml
