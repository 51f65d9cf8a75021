#include <string>

#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

// What stands between the brackets of `results`.
std::string json_results(std::string_view bytes, std::string_view expression) {
  const auto body = ask(bytes, expression, Format::json);
  const auto start = body.find('[') + 1;
  return body.substr(start, body.size() - start - 2);
}

TEST(JsonAnswer, HasACountAndItsResults) {
  const auto* bytes =
      "<!DOCTYPE item [<!ELEMENT item (title, category*)>]>"
      "<item id='7'>\n <title>Hello</title>\n <category>a</category>\n</item>";
  EXPECT_EQ(
      ask(bytes, "/item", Format::json),
      R"({"count": 1, "results": [{"item": {"@id": "7", "title": "Hello", "category": ["a"]}}]})");
  EXPECT_EQ(ask(bytes, "/none", Format::json), R"({"count": 0, "results": []})");
}

TEST(JsonAnswer, AnElementWithOnlyTextIsAString) {
  EXPECT_EQ(json_results("<r><a>x<!--c-->y</a><b/><c xmlns='urn:c'> </c></r>", "/r/*"),
            R"({"a": "xy"}, {"b": ""}, {"c": " "})");
}

TEST(JsonAnswer, TextBesideAttributesOrChildrenHasItsOwnMembers) {
  EXPECT_EQ(json_results("<r><a k='1'>x</a><b k='2'/></r>", "/r/*"),
            R"({"a": {"@k": "1", "#text": "x"}}, {"b": {"@k": "2"}})");
  EXPECT_EQ(json_results("<p>A &amp; <b k='1'>B</b>!</p>", "/p"),
            R"({"p": {"b": {"@k": "1", "#text": "B"}, "#text": "A & B!", )"
            R"("#xml": "A &amp; <b k=\"1\">B</b>!"}})");
}

TEST(JsonAnswer, WithoutADeclarationAPairThatRepeatsAnywhereIsAnArray) {
  EXPECT_EQ(json_results("<r><i><c>1</c><t/></i><i><c>2</c><t/><c>3</c></i><j><c>4</c></j></r>",
                         "/r/i[1] | /r/j"),
            R"({"i": {"c": ["1"], "t": ""}}, {"j": {"c": "4"}})");
}

TEST(JsonAnswer, ChildrenThatRepeatAgainstTheDtdAreAllKept) {
  EXPECT_EQ(json_results("<!DOCTYPE r [<!ELEMENT i (c)>]>"
                         "<r><i><c>1</c></i><i><c>2</c><d/><c>3</c></i></r>",
                         "//i"),
            R"({"i": {"c": "1"}}, {"i": {"c": ["2", "3"], "d": ""}})");
}

TEST(JsonAnswer, OtherNodesAreStringsAndTheDocumentIsItsRoot) {
  EXPECT_EQ(json_results("<!--c--><r k='\"\\'>é&#9;&#13;\n</r>", "//comment() | //@k | //text()"),
            R"("c", "\"\\", "é\t\r\n")");
  EXPECT_EQ(json_results("<!--c--><r>x</r>", "/"), R"({"r": "x"})");
}

TEST(JsonAnswer, NumbersAndBooleansAreItsOwn) {
  EXPECT_EQ(ask("<r/>", "-1 div 2", Format::json), R"({"count": 1, "results": [-0.5]})");
  EXPECT_EQ(json_results("<r/>", "true()"), "true");
  EXPECT_EQ(json_results("<r/>", "'1'"), R"("1")");
  EXPECT_EQ(json_results("<r/>", "0 div 0"), R"("NaN")");
  EXPECT_EQ(json_results("<r/>", "-1 div 0"), R"("-Infinity")");
}

}  // namespace
}  // namespace structcache::xml
