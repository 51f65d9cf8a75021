#include <string>

#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

using Examples = std::vector<std::pair<std::string, std::string>>;

void expect_values(std::string_view document, const Examples& examples) {
  for (const auto& [expression, expected] : examples) {
    EXPECT_EQ(values(document, expression), expected) << expression;
  }
}

TEST(Evaluation, ResultsAreInDocumentOrder) {
  expect_values("<r k='0'><a>1</a><b k='k'><a>2</a>3</b><a>4</a></r>",
                {
                    {"//b/text() | //a | //@k | //a", "0|1|k|2|3|4"},
                    {"/r/a[2]/preceding::a", "1|2"},
                    {"/r/a[2]/preceding::a[1]", "2"},
                    {"(/r/a[2]/preceding::a)[1]", "1"},
                    {"//a/ancestor::*/@k", "0|k"},
                    {"//*/*", "1|23|2|4"},
                    {"//a[1]", "1|2"},
                    {"string(//*/*[. = 2 or . = 4])", "2"},
                });
}

TEST(Evaluation, AnElementsContentFollowsItsAttributes) {
  expect_values("<r><a>1</a><b k='k'><c>2</c></b><d>3</d></r>",
                {{"//@k/following::*", "2|3"},
                 {"//@k/preceding::*", "1"},
                 {"//b/namespace::xml/following::*", "2|3"},
                 {"count(//@k/following-sibling::node() | //@k/node() | //@k/self::k)", "0"}});
}

TEST(Evaluation, StringFunctionsCountCharacters) {
  expect_values("<t>café!😀</t>", {{"substring(/t, 1, 4)", "café"},
                                   {"substring(/t, 6)", "😀"},
                                   {"string-length(/t)", "6"},
                                   {"translate(/t, 'é😀cc!', 'eé日x')", "日afeé"},
                                   {"translate('è', 'é', 'e')", "è"}});
}

TEST(Evaluation, TheSpecificationsExamplesHold) {
  expect_values("<t/>", {{"substring('12345', 1.5, 2.6)", "234"},
                         {"substring('12345', 0, 3)", "12"},
                         {"substring('12345', 0 div 0, 3)", ""},
                         {"substring('12345', 1, 0 div 0)", ""},
                         {"substring('12345', -42, 1 div 0)", "12345"},
                         {"substring('12345', -1 div 0, 1 div 0)", ""},
                         {"substring-after('1999/04/01', '19')", "99/04/01"},
                         {"translate('--aaa--', 'abc-', 'ABC')", "AAA"},
                         {"concat(5 mod 2, 5 mod -2, -5 mod 2, -5 mod -2)", "11-1-1"},
                         {"3 > 2 > 1", "false"}});
}

TEST(Evaluation, NumbersAreWrittenInFullWithoutAnExponent) {
  expect_values("<t/>", {{"0.1 + 0.2", "0.30000000000000004"},
                         {"1 div 3", "0.3333333333333333"},
                         {"1000000 * 1000000 * 1000000000", "1000000000000000000000"},
                         {"1 div 10000000000", "0.0000000001"},
                         {"-0", "0"},
                         {"concat(1 div 0, -1 div 0, 0 div 0)", "Infinity-InfinityNaN"},
                         {"concat(round(2.5), round(-2.5), round(0.49999999999999994))", "3-20"},
                         {"1 div round(-0.2)", "-Infinity"}});
}

TEST(Evaluation, OnlyPlainDecimalsAreNumbers) {
  expect_values("<t/>", {{"number(' -1.50 ')", "-1.5"},
                         {"number('5.') + number('.5')", "5.5"},
                         {"number('" + repeated("9", 400) + "')", "Infinity"},
                         {"number('0." + repeated("0", 400) + "1')", "0"}});
  for (const std::string text : {"", "-", ".", "+1", "--1", "1e3", "0x1", "inf", "NaN", "1 2"}) {
    EXPECT_EQ(values("<t/>", "number('" + text + "')"), "NaN") << text;
  }
}

TEST(Evaluation, OperatorNamesAreAlsoElementNames) {
  expect_values("<div><div>6</div><mod>4</mod><text>2</text><?mod 9?></div>",
                {{"div/div div div/mod", "1.5"}, {"* * */text", "1284"}, {"/div/mod", "4"}});
}

TEST(Evaluation, NamesMatchAsTheDocumentWritesThem) {
  expect_values(
      "<feed xmlns='urn:a' xmlns:a='urn:a' xmlns:dc='urn:dc'><entry k='1' dc:k='2'>x</entry>"
      "<a:entry>y</a:entry><dc:creator>z</dc:creator><u:odd/><é>w</é></feed>",
      {{"/feed/entry", "x"},
       {"//dc:creator | //@dc:* | //é", "2|z|w"},
       {"//unused:name", ""},
       {"//*[local-name() = 'entry' and namespace-uri() = 'urn:a']", "x|y"},
       {"concat(namespace-uri(//@k), '/', namespace-uri(//@dc:k), '/', namespace-uri(//u:odd))",
        "/urn:dc/"},
       {"count(/feed/@* | /feed/@xmlns | /feed/@xmlns:a)", "0"}});
}

TEST(Evaluation, TheNamespaceAxisHasTheBindingsInScope) {
  expect_values("<a xmlns='urn:d' xmlns:p='urn:1'><b k='k' xmlns='' xmlns:p='urn:2'/><c/></a>",
                {{"//b/@k | //b/namespace::*", "http://www.w3.org/XML/1998/namespace|urn:2|k"},
                 {"//c/namespace::*[name() != 'xml']", "urn:d|urn:1"},
                 {"count(//namespace::*)", "8"},
                 {"name(//c/namespace::p/..)", "c"}});
}

TEST(Evaluation, IdFindsDeclaredIdsAndXmlIds) {
  expect_values(
      "<!DOCTYPE r [<!ATTLIST a key ID #IMPLIED>]><r to=' z x'><a key='x'>1</a><b key='y' id='y'/>"
      "<b xml:id='z'>2</b><a key='x'>3</a></r>",
      {{"id('z x y x')", "1|2"}, {"id(/r/@to)[2]", "2"}, {"count(id(''))", "0"}});
}

TEST(Evaluation, LangFollowsTheNearestXmlLang) {
  expect_values(
      "<r xml:lang='en-GB'><a>1</a><a xml:lang='EN'>2</a><a xml:lang='eng'>3</a>"
      "<a xml:lang=''>4</a></r>",
      {{"//a[lang('en')]", "1|2"}, {"//text()[lang('en-gb')]", "1"}, {"lang('en')", "false"}});
}

}  // namespace
}  // namespace structcache::xml
