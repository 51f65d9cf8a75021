#include <string>

#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

using namespace std::string_literals;

// The document reads as `text` with this one repair, which strict mode refuses by name.
void expect_repair(const std::string& bytes, const std::string& text, const std::string& token) {
  SCOPED_TRACE(bytes);
  EXPECT_EQ(values(bytes, "concat(//@a, /)"), text);
  EXPECT_EQ(repairs_of(bytes), Tokens{token});
  EXPECT_THAT(read_failure(bytes, {.strict = true}), fails(Fault::broken_xml, token));
}

TEST(Repair, HtmlEntitiesBecomeTheirCharacters) {
  expect_repair("<t>Ni&ntilde;o&nbsp;</t>", "Niño\u00A0", "html-entity");
  expect_repair("<t a='&euro;&AElig;'>&zwnj;</t>", "€Æ\u200C", "html-entity");
  expect_repair("<!DOCTYPE t SYSTEM 'gone.dtd'><t a='&uuml;'>&uuml;</t>", "üü", "html-entity");
  expect_repair("<!DOCTYPE t SYSTEM 'gone.dtd' [<!ENTITY e '&uuml;'>]><t>&e;</t>", "ü",
                "html-entity");
}

TEST(Repair, AnAmpersandThatStartsNoReferenceIsLiteral) {
  expect_repair("<t a='?x=1&y=2'>?x=1&copy=2</t>", "?x=1&y=2?x=1&copy=2", "bare-ampersand");
  expect_repair("<t>& && &; &1; &# &#; &#xZ; &#12 &</t>", "& && &; &1; &# &#; &#xZ; &#12 &",
                "bare-ampersand");
}

TEST(Repair, AnUnknownEntityStaysAsWritten) {
  expect_repair("<t a='&who;'>&what;</t>", "&who;&what;", "unknown-entity");
}

TEST(Repair, WhatIsWellFormedIsLeftAlone) {
  const auto* bytes =
      "<!DOCTYPE t SYSTEM 'a&b' [<!-- ]> & ' --><!ENTITY nbsp ']>'>]>"
      "<t>&amp;nbsp;<![CDATA[&nbsp;&#1;&]]>&nbsp;&#233;&#x1F600;<!--&--><?p &?></t>";
  EXPECT_EQ(values(bytes, "/t/node()", {.strict = true}), "&nbsp;&nbsp;&#1;&]>é😀|&|&");
  EXPECT_EQ(repairs_of(bytes), Tokens());
}

TEST(Repair, ForbiddenCharactersAreDropped) {
  for (const auto& content :
       {"\x01"s, "\0"s, "\x0B\x0C\x1B"s, "\uFFFE\uFFFF"s, "&#1;"s, "&#x1f;"s, "&#0;"s, "&#xD800;"s,
        "&#xFFFF;"s, "&#99999999999;"s, "<![CDATA[\x08]]>"s, "<!--\x08-->"s}) {
    expect_repair("<t>x" + content + "y</t>", "xy", "control-character");
  }
  expect_repair("<t a='x\x02&#2;y'/>", "xy", "control-character");
}

TEST(Repair, SurrogateReferencesAreJoined) {
  expect_repair("<t>&#55357;&#56832;&#xD83D;&#xDE00;</t>", "😀😀", "surrogate-pair");
}

TEST(Repair, BlanksBeforeTheDeclarationAreSkipped) {
  expect_repair("\n\t <?xml version='1.0'?><t>x</t>", "x", "leading-blanks");
  EXPECT_EQ(repairs_of("\n<t/>"), Tokens());
  EXPECT_EQ(repairs_of("\xEF\xBB\xBF<?xml version='1.0'?><t/>"), Tokens());
}

TEST(Repair, JunkAfterTheRootIsIgnored) {
  for (const std::string junk : {"served in 3 ms", "<script>x()</script>", "</t>", "<t>again</t>",
                                 "<!-- open", "\xFF\xFE"}) {
    expect_repair("<t>x</t>\n" + junk, "x", "trailing-junk");
  }
  EXPECT_EQ(values("<t/><!--kept-->junk<!--lost-->", "//comment()"), "kept");
}

TEST(Repair, AWarningBeforeTheDocumentIsNotTakenForItsRoot) {
  EXPECT_THAT(read_failure("<br />\n<b>Notice</b>\n<?xml version='1.0'?><rss/>", {"text/xml"}),
              fails(Fault::broken_xml, "line 2, column 1"));
}

TEST(Repair, StrictModeRefusesAWrongLabel) {
  EXPECT_THAT(read_failure("<?xml version='1.0' encoding='latin1'?><t>é</t>", {.strict = true}),
              fails(Fault::broken_xml, "wrong-encoding"));
}

TEST(Repair, EachKindIsReportedOnce) {
  EXPECT_EQ(repairs_of("<t>&nbsp;& &nbsp;& \x01</t>x"),
            (Tokens{"control-character", "bare-ampersand", "html-entity", "trailing-junk"}));
}

TEST(BrokenXml, MismatchedTagsGiveLineAndColumn) {
  EXPECT_THAT(read_failure("<a>\r\n<b>é</a>"),
              fails(Fault::broken_xml, "line 2, column 7: mismatched tag, expected </b>"));
}

TEST(BrokenXml, ThePlaceIsThatOfTheTextBeforeRepairs) {
  EXPECT_THAT(read_failure("\n\n<?xml version='1.0'?><a>\n& &nbsp;\x01&#1;</b>&"),
              fails(Fault::broken_xml, "line 4, column 16"));
  EXPECT_THAT(read_failure("<a>\n x&y</a>", {.strict = true}),
              fails(Fault::broken_xml, "line 2, column 3"));
}

TEST(BrokenXml, ADocumentCutAnywhereIsNeverReadInPart) {
  const std::string whole = "<?xml version='1.0'?><a k='é'><!--c--><b>&amp;</b><![CDATA[x]]></a>";
  for (auto length = whole.find("version"); length < whole.size(); ++length) {
    EXPECT_THAT(read_failure(whole.substr(0, length)), fails(Fault::broken_xml, "line 1"))
        << length;
  }
  EXPECT_THAT(read_failure("<a><b/>"), fails(Fault::broken_xml, "ends before <a> is closed"));
  EXPECT_THAT(read_failure("<rss"), fails(Fault::broken_xml));
}

TEST(BrokenXml, OtherFaultsOfStructureAreNotGuessedAt) {
  for (const auto* bytes : {"<a x=1/>", "<a x='1' x='2'/>", "<a>1 < 2</a>", "<a><!-- -- --></a>",
                            "<?xml version='1.0'?>text<a/>"}) {
    EXPECT_THAT(read_failure(bytes), fails(Fault::broken_xml, "line 1, column")) << bytes;
  }
}

}  // namespace
}  // namespace structcache::xml
