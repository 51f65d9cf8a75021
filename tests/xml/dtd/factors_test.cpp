#include <cmath>

#include "tests/xml/pages/plans.hpp"
#include "tests/xml/support/shorthand.hpp"
#include "xml/dtd/factor_table.hpp"
#include "xml/dtd/graph.hpp"
#include "xml/inference/path_factors.hpp"
#include "xml/read/dtd_file.hpp"

namespace structcache::xml {
namespace {

using ByPath = std::map<std::string, double>;

// An element that `declarations` leave out counts as text, and so weighs 2.
ByPath factors_of(const std::string& declarations, const std::string& root = "r") {
  return factor_table(read_dtd(declarations, {}), {root}).factors;
}

ByPath summary_factors(const std::string& text) {
  const auto document = read_document(text, {});
  const auto& summary = document->summary();
  const auto factors = path_factors(*document);
  ByPath by_path = {{"/", factors.at(0)}};
  for (PathId path = 1; path < summary.size(); ++path) {
    if (summary.is_element(path)) by_path[spell_path(summary, path)] = factors.at(path);
  }
  return by_path;
}

// Declares e0, e1 and so on. In `model`, each `@` stands for the name of the next one.
std::string chained(std::size_t count, std::string_view model) {
  std::string text;
  for (std::size_t i = 0; i < count; ++i) {
    text += "<!ELEMENT e" + std::to_string(i) + " ";
    for (const char c : model) text += c == '@' ? "e" + std::to_string(i + 1) : std::string(1, c);
    text += ">";
  }
  return text;
}

// Declares e0, e1 and so on, each of which holds them all.
std::string all_within_each_other(std::size_t count) {
  std::string model = "(e0";
  for (std::size_t i = 1; i < count; ++i) model += ", e" + std::to_string(i);
  return chained(count, model + ")");
}

TEST(Factors, OfThePapersArticle) {
  const auto factors = factors_of(R"(
    <!ELEMENT article (category, title, publisher, author*)>
    <!ELEMENT title (#PCDATA)>
    <!ELEMENT publisher (publishername, address)>
    <!ELEMENT publishername (#PCDATA)>
    <!ELEMENT address (#PCDATA)>
    <!ELEMENT author (name, age, address?)>
    <!ELEMENT name (firstname?, lastname?)>
    <!ELEMENT age (#PCDATA)>
    <!ELEMENT firstname (#PCDATA)>
    <!ELEMENT lastname (#PCDATA)>)",
                                  "article");
  EXPECT_EQ(factors, (ByPath{{"/article", 13},
                             {"/article/category", 2},
                             {"/article/title", 2},
                             {"/article/publisher", 4},
                             {"/article/publisher/publishername", 2},
                             {"/article/publisher/address", 2},
                             {"/article/author", 5},
                             {"/article/author/name", 2},
                             {"/article/author/name/firstname", 1},
                             {"/article/author/name/lastname", 1},
                             {"/article/author/age", 2},
                             {"/article/author/address", 1}}));
}

TEST(Factors, FollowTheMarksAroundAName) {
  const auto factor_of_a = [](const std::string& model) {
    return factors_of("<!ELEMENT r " + model + ">").at("/r/a");
  };
  EXPECT_EQ(factor_of_a("(a*, b)"), 2);
  EXPECT_EQ(factor_of_a("(a+, b)"), 2);
  EXPECT_EQ(factor_of_a("(a?, b)?"), 0.5);
  EXPECT_EQ(factor_of_a("(a | b | c | d)"), 0.5);
  EXPECT_EQ(factor_of_a("(a | b | c | d)*"), 0.5);
  EXPECT_EQ(factor_of_a("(a | b | c | d)+"), 2);
  EXPECT_EQ(factor_of_a("(a+ | b | c | d)"), 2);
  EXPECT_EQ(factor_of_a("((a, b) | c)"), 1);
  EXPECT_EQ(factor_of_a("(a, b, a?)"), 3);
}

TEST(Factors, FollowTheContentOfALeaf) {
  EXPECT_EQ(factors_of("<!ELEMENT r (#PCDATA)>").at("/r"), 2);
  EXPECT_EQ(factors_of("<!ELEMENT r EMPTY>").at("/r"), 1);
  EXPECT_EQ(factors_of("<!ELEMENT r ANY>").at("/r"), 1);
  EXPECT_EQ(factors_of("<!ELEMENT r EMPTY><!ATTLIST r v CDATA #FIXED '1'>").at("/r"), 2);
}

TEST(Factors, OfMixedContentAreTheMeanOfItsOptions) {
  const std::string mixed = "<!ELEMENT r (#PCDATA | a)*><!ELEMENT a EMPTY>";
  EXPECT_EQ(factors_of(mixed), (ByPath{{"/r", 1.5}, {"/r/a", 0.5}}));
  EXPECT_EQ(factors_of(mixed + "<!ATTLIST a id ID #IMPLIED>"), (ByPath{{"/r", 1.5}, {"/r/a", 1}}));
}

TEST(Factors, AreRaisedByAnIdOrAFixedAttribute) {
  EXPECT_EQ(factors_of("<!ELEMENT r (a?, b?, c?)> <!ATTLIST a id ID #IMPLIED>"
                       "<!ATTLIST b v CDATA #FIXED '1'> <!ATTLIST c v CDATA '1'>"),
            (ByPath{{"/r", 5}, {"/r/a", 2}, {"/r/b", 2}, {"/r/c", 1}}));
}

TEST(Factors, CountAnElementAsAnyWhereItRecurs) {
  EXPECT_EQ(factors_of("<!ELEMENT r (t, r*)>"), (ByPath{{"/r", 3}, {"/r/t", 2}, {"/r/r", 1}}));
  EXPECT_EQ(factors_of("<!ELEMENT r (a, b)> <!ELEMENT a (b)> <!ELEMENT b (t, a?)>"),
            (ByPath{{"/r", 5},
                    {"/r/a", 2.5},
                    {"/r/a/b", 2.5},
                    {"/r/a/b/t", 2},
                    {"/r/a/b/a", 0.5},
                    {"/r/b", 2.5},
                    {"/r/b/t", 2},
                    {"/r/b/a", 0.5},
                    {"/r/b/a/b", 1}}));
}

TEST(Factors, AreExactForFiveElementsWithinEachOther) {
  // With k ancestors, an element has k + 1 children that recur and 4 - k that do not.
  EXPECT_EQ(factors_of(all_within_each_other(5), "e0").at("/e0"),
            1 + 4 * (2 + 3 * (3 + 2 * (4 + 1 * 5))));
}

TEST(Factors, CountTheChildrenInATangleAsAny) {
  const auto factors = factors_of(all_within_each_other(100), "e0");
  EXPECT_EQ(factors.at("/e0"), 100);
  EXPECT_EQ(factors.at("/e0/e1"), 100);
  EXPECT_EQ(factors.at("/e0/e1/e0"), 1);
}

TEST(Factors, StayFiniteAndAboveZero) {
  EXPECT_EQ(factors_of(chained(60, "(@, @)"), "e0").at("/e0"), std::pow(2, 61));
  EXPECT_EQ(factors_of(chained(50'000, "(@, @)"), "e0").at("/e0"), greatest_factor);
  EXPECT_EQ(factors_of(chained(50'000, "(@?)"), "e0").at("/e0"), least_factor);
}

TEST(FactorTable, StartsAtTheElementsThatNothingContains) {
  const auto table = factor_table(read_dtd("<!ELEMENT a (b)> <!ELEMENT c (c?)>", {}));
  EXPECT_EQ(table.factors, (ByPath{{"/a", 2}, {"/a/b", 2}, {"/c", 0.5}, {"/c/c", 0.5}}));
  EXPECT_TRUE(table.is_complete);
}

TEST(FactorTable, KeepsTheShallowPathsOfAHugeUnfolding) {
  const auto table = factor_table(read_dtd(all_within_each_other(30), {}), {"e0"});
  EXPECT_FALSE(table.is_complete);
  EXPECT_EQ(table.factors.size(), FactorTable::max_paths);
  EXPECT_TRUE(table.factors.contains("/e0/e9/e8/e29"));
}

TEST(PathFactors, ComeFromTheDeclaredDtd) {
  EXPECT_EQ(summary_factors("<!DOCTYPE r [<!ELEMENT r (a?, b)> <!ELEMENT a (#PCDATA)>]>"
                            "<r><a/></r>"),
            (ByPath{{"/", 3}, {"/r", 3}, {"/r/a", 1}}));
}

TEST(PathFactors, ComeFromInferenceWithoutADtd) {
  EXPECT_EQ(summary_factors("<r><i><t>x</t><e/></i><i><t>y</t></i></r>"),
            (ByPath{{"/", 2.5}, {"/r", 2.5}, {"/r/i", 2.5}, {"/r/i/t", 2}, {"/r/i/e", 0.5}}));
}

TEST(PathFactors, ComeFromInferenceForWhatIsNotDeclared) {
  EXPECT_EQ(
      summary_factors("<!DOCTYPE r [<!ELEMENT r (a?)>]><r><a><b/><c>x</c></a><z/></r>"),
      (ByPath{{"/", 1.5}, {"/r", 1.5}, {"/r/a", 1.5}, {"/r/a/b", 1}, {"/r/a/c", 2}, {"/r/z", 1}}));
}

TEST(PathFactors, GoOnBelowAnElementThatRecurs) {
  const auto factors = summary_factors("<r><t>x</t><r><t>x</t><r><t>x</t></r></r></r>");
  EXPECT_EQ(factors.at("/r"), 2.5);
  EXPECT_EQ(factors.at("/r/r/r"), 0.5);
  EXPECT_EQ(factors.at("/r/r/r/t"), 2);
}

TEST(PathFactors, FromExamplesAreThoseOfAllElementsWhereRecordsAreAlike) {
  const auto document = read_document(
      "<r>" + repeated("<i><t>x</t><e/></i><i><t>y</t></i>", 100) + "<i><t>z</t><late/></i></r>",
      {});
  EXPECT_EQ(path_factors(*document, Evidence::examples), path_factors(*document));
}

TEST(PathFactors, PassOverNamesBeyondTheFirstFewThousand) {
  std::string text = "<r>";
  for (int i = 0; i < 10'000; ++i) text += "<e" + std::to_string(i) + "/>";
  const auto factors = summary_factors(text + "</r>");
  EXPECT_EQ(factors.size(), 10'002);
  EXPECT_EQ(factors.at("/r"), 4096);
  EXPECT_EQ(factors.at("/r/e4000"), 1);
}

}  // namespace
}  // namespace structcache::xml
