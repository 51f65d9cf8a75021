#include <string>

#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

std::string canonical(std::string_view text) {
  return Query::parse(text, {}).canonical();
}

std::string parse_failure(std::string_view text) {
  return failure_of([text] { Query::parse(text, {}); });
}

TEST(CanonicalSpelling, IsSharedByAllFormsOfOneExpression) {
  for (const auto& forms : std::vector<Tokens>{
           {"/a/b[1]/@c", " / child::a / b [ 01.0 ] / attribute :: c ",
            "(/a)/./b[position()=1]/@c"},
           {"//a[@k = 'x']", R"(/descendant-or-self::node()/a[(@k="x")])",
            "/descendant::a[@k='x']"},
           {"../a", "parent::node()/self::node()/a", "./../a"},
           {"1 + 2 * 3 - 0.5", "((1)+(2*3))-.50"},
           {"string(.)", "string()", "string(self::node())"},
           {"a | b | c", "(a|b)|c"},
           {"-1", "---1"},
       }) {
    for (const auto& form : forms) EXPECT_EQ(canonical(form), forms.front()) << form;
  }
}

TEST(CanonicalSpelling, KeepsDifferentExpressionsApart) {
  for (const auto& [one, other] : std::vector<std::pair<std::string, std::string>>{
           {"//a[1]", "(//a)[1]"},
           {"//a[1]", "/descendant::a[1]"},
           {"//a[last() > 1]", "/descendant::a[last() > 1]"},
           {"1 - (2 - 3)", "1 - 2 - 3"},
           {"a - b", "a-b"},
           {"'1'", "1"},
           {"'a b'", "'a  b'"},
           {"--'1'", "'1'"},
           {"(ancestor::a)[1]", "ancestor::a[1]"},
           {"processing-instruction('')", "processing-instruction()"},
           {repeated("9", 400), "Infinity"},
       }) {
    EXPECT_NE(canonical(one), canonical(other));
  }
}

TEST(CanonicalSpelling, IsItselfAnExpression) {
  for (const auto* text : {"(/) * 2", "(/) | a", "\"it's\"", "-(--1)", "(/)[1]", "id('a')[1]/b"}) {
    EXPECT_EQ(canonical(text), text);
  }
}

TEST(InvalidQuery, NamesTheCauseAndItsPositionInCharacters) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"", "position 1: expected an expression, but found the end"},
           {"/é/b[1", "position 7: expected ']', but found the end"},
           {"/a/", "position 4: expected a name or a node test"},
           {"/a]", "position 3: expected an operator or the end, but found ']'"},
           {"/a[@b='x]", "position 7: this quote is never closed"},
           {"/a[“x”]", "position 4: unexpected '“'"},
           {"/a[$v]", "position 4: a query has no variables"},
           {"/up::a", "position 2: there is no axis 'up'"},
           {"/a[tokenize(., 'x')]", "position 4: XPath 1.0 has no function tokenize()"},
           {"/a/string()", "position 4: string() cannot be a step"},
           {"count()", "position 1: count() takes 1 argument, not 0"},
           {"substring('a')", "takes 2 or 3 arguments, not 1"},
           {"concat('a')", "takes at least 2 arguments"},
           {"sum(1)", "sum() works only on node sets"},
           {"a | 1", "position 3: '|' works only on node sets"},
           {"'a'/b", "position 4: '/' works only on node sets"},
           {"1e3", "position 2"},
           {".[1]", "position 2"},
           {"/a\xFF", "position 3: the text is not UTF-8"},
           {"'\x01'", "position 2: XML forbids the character U+0001"},
       }) {
    EXPECT_THAT(parse_failure(text), fails(Fault::invalid_query, message));
  }
}

TEST(QueryText, IsLimitedInLengthAndNesting) {
  EXPECT_EQ(parse_failure(repeated("a", 4096)), "no error");
  EXPECT_THAT(parse_failure(repeated("a", 4097)), fails(Fault::query_limit, "4096 bytes"));
  for (const auto& [open, close] : {std::pair("(", ")"), {"a[", "]"}, {"not(", ")"}}) {
    EXPECT_EQ(parse_failure(repeated(open, 64) + "1" + repeated(close, 64)), "no error");
    EXPECT_THAT(parse_failure(repeated(open, 65) + "1" + repeated(close, 65)),
                fails(Fault::query_limit, "64 levels"));
  }
}

TEST(QueryText, NamesOfFunctionsAreKnown) {
  EXPECT_TRUE(is_function_name("normalize-space"));
  EXPECT_FALSE(is_function_name("text"));
  EXPECT_FALSE(is_function_name("Count"));
}

}  // namespace
}  // namespace structcache::xml
