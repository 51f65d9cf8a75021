#include <string>

#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

using namespace std::string_literals;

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
  expect_repair("<!--c-->\x01<t>x</t>\x01", "x", "control-character");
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
                                 "<script>a < b</script>]]>", "<!-- open", "\xFF\xFE"}) {
    expect_repair("<t>x</t>\n" + junk, "x", "trailing-junk");
  }
  EXPECT_EQ(values("<t/><!--kept-->junk<!--lost-->", "//comment()"), "kept");
}

TEST(Repair, Html5EntitiesAreKnownAndNeverMarkup) {
  expect_repair("<t>&ccaron;&Zscr;&fjlig;&NotEqualTilde;</t>", "č𝒵fj\u2242\u0338", "html-entity");
  expect_repair("<t a=\"&QUOT;&LT;\">&LT;b&GT;&AMP;lt;&rsqb;]></t>", "\"<<b>&lt;]]>",
                "html-entity");
}

TEST(Repair, ALessThanSignThatOpensNoTagIsLiteral) {
  for (const std::string text : {"Wind < 5 knots, we <3 it", "a <= b <> c << d", "</3 <? <! <-",
                                 "for (i=0; i<n; i++)", "x<y", "a <b and so on", "<€5", "<«a»>",
                                 "Ann <ann@example.org>", "<https://example.org/>", "<"}) {
    expect_repair("<t>" + text + "</t>", text, "bare-less-than");
  }
  expect_repair("<t a='1 < 2 <b>x</b>'/>", "1 < 2 <b>x</b>", "bare-less-than");
}

TEST(Repair, ACdataEndInTextIsLiteral) {
  expect_repair("<t>a[b[0]]>1 ]]]></t>", "a[b[0]]>1 ]]]>", "stray-cdata-end");
  expect_repair("<t><![CDATA[a]]>b]]></t>", "ab]]>", "stray-cdata-end");
  EXPECT_EQ(repairs_of("<t a=']]>'><!--]]>--><?p ]]>?>]]&gt;</t>"), Tokens());
}

TEST(Repair, TheFirstOfARepeatedAttributeCounts) {
  expect_repair("<t a='1' b='' a='2 & <' a = \"3\"/>", "1", "repeated-attribute");
  expect_repair("<t xmlns:p='u' xmlns:p='v'>x</t>", "x", "repeated-attribute");
  std::string many;
  for (int i = 0; i < 100; ++i) many += " b" + std::to_string(i) + "=''";
  expect_repair("<t a='1'" + many + " a='2'/>", "1", "repeated-attribute");
  EXPECT_EQ(values("<t a='1' a='2'b='3'a='4'/>", "//@*"), "1|3");
}

TEST(Repair, AttributesMayTouch) {
  expect_repair("<t b=\"1\"a='2'c=''>x</t>", "2x", "touching-attributes");
}

TEST(Repair, ADeclarationMayComeLateOrTwice) {
  const std::string rest = "<?xml version='1.0' encoding='KOI8-R'?>\n<t>\xC4\xC1</t>";
  for (const auto* start :
       {"<!-- feed.twig -->\n", "<?xml version='1.0'?>\n", "\n<?style x?>", "<!DOCTYPE t>"}) {
    expect_repair(start + rest, "да", "misplaced-declaration");
  }
  EXPECT_EQ(values("<!--kept-->" + rest, "/comment()"), "kept");
}

TEST(Repair, AMalformedDeclarationStillNamesTheEncoding) {
  for (const std::string declaration :
       {"<?xml encoding='KOI8-R'?>", "<?xml encoding='KOI8-R' version='1.0'?>",
        "<?xml version='1.0' standalone='yes' encoding='KOI8-R'?>",
        "<?xml version='1.0'encoding='KOI8-R'?>", "<?xml version=1.0 encoding=KOI8-R?>",
        "<?XML VERSION='1.0' ENCODING='KOI8-R'?>", "<? xml version='1.0' encoding='KOI8-R' ?>",
        "<?xml version='1.0' encoding='KOI8-R'>",
        "<?xml version='1.0' encoding='KOI8-R' standalone='true'?>"}) {
    expect_repair(declaration + "<t>\xC4\xC1</t>", "да", "malformed-declaration");
  }
  EXPECT_EQ(repairs_of("<?xml\nversion = \"1.1\" standalone='no' ?><?xml-style a?><t/>"), Tokens());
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
  for (const auto* bytes :
       {"<a x=1/>", "<a x/>", "<a><b\u00A0x='1'/></a>", "<a><b x='1></b></a>", "<a><b <c/></b></a>",
        "<a><!-- -- --></a>", "<?xml version='1.0'?>text<a/>"}) {
    EXPECT_THAT(read_failure(bytes), fails(Fault::broken_xml, "line 1, column")) << bytes;
  }
}

}  // namespace
}  // namespace structcache::xml
