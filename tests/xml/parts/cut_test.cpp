#include <stdexcept>

#include "tests/xml/parts/plans.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

constexpr std::string_view small_feed =
    "<feed><about>News</about>"
    "<item n='1'><title>A</title><body>a<b>!</b></body></item>"
    "<item n='2'><title>B</title><body>b</body></item></feed>";

std::shared_ptr<const Document> without(std::string_view text, const std::string& cell) {
  const auto whole = read_document(text, {});
  return remainder_of(*whole, plan_with(whole->outline(), {{cell, left_out}}));
}

std::string attempt(const Document& document, std::string_view expression,
                    Format format = Format::text) {
  return try_query(document, Query::parse(expression, ample), format).value_or("gap");
}

TEST(Parts, AnswerWhatDoesNotReadIntoAGap) {
  const auto rest = without(small_feed, "/feed/item/body");
  EXPECT_TRUE(rest->has_gaps());
  EXPECT_EQ(attempt(*rest, "/feed/item[@n = 2]/title"), "B\n");
  EXPECT_EQ(attempt(*rest, "count(/feed/item/body)"), "2\n");
  EXPECT_EQ(attempt(*rest, "name(/feed/item/title/following-sibling::*)"), "body\n");
  for (const auto* expression : {"/feed/item", "/feed/item[body = 'b']/@n", "//text()", "//b",
                                 "count(/feed/about/following::*)", "id('x')"}) {
    EXPECT_EQ(attempt(*rest, expression), "gap") << expression;
  }
}

TEST(Parts, FindNamesThatAreCompleteAmongGaps) {
  const auto rest = without(small_feed, "/feed/item/body");
  EXPECT_EQ(attempt(*rest, "//item/title"), "A\nB\n");
  EXPECT_EQ(attempt(*rest, "//item[2]/@n"), "2\n");
  EXPECT_EQ(attempt(*rest, "/feed//title"), "A\nB\n");
  EXPECT_EQ(attempt(*without("<a><b/><c><b/></c></a>", "/a/c"), "count(//b)"), "gap");
}

TEST(Parts, NeedAttributesForMarkupButNotForText) {
  const auto rest = without(small_feed, "/feed/item@");
  EXPECT_EQ(attempt(*rest, "/feed/item[2]"), "Bb\n");
  EXPECT_EQ(attempt(*rest, "/feed/item[2]", Format::xml), "gap");
  EXPECT_EQ(attempt(*rest, "/feed/item[2]", Format::json), "gap");
  EXPECT_EQ(attempt(*rest, "/feed/item[@n = '2']/title"), "gap");
}

TEST(Parts, KeepInheritedAttributesWithTheTag) {
  const auto rest = without("<a k='1' xmlns='urn:a' xml:lang='en'><b/></a>", "/a@");
  EXPECT_EQ(attempt(*rest, "/a/@xml:lang"), "en\n");
  EXPECT_THAT(attempt(*rest, "/a/b[lang('en')]", Format::xml),
              testing::HasSubstr(R"(<b xmlns="urn:a"/>)"));
}

TEST(Parts, KeepTheHeadOfAList) {
  const auto whole = read_document(small_feed, {});
  const auto rest = remainder_of(*whole, plan_for(whole->outline(), {{.path = 3, .rank = 0}}));
  EXPECT_EQ(attempt(*rest, "/feed/item[1]"), "Aa!\n");
  EXPECT_EQ(attempt(*rest, "/feed/item[2]"), "gap");
  EXPECT_EQ(attempt(*rest, "count(/feed/item)"), "2\n");
}

TEST(Parts, HoldNothingOfWhatIsLeftOutOrComesElsewhere) {
  const auto whole = read_document("<a><b>first</b><c>second</c><d><third/></d></a>", {});
  const auto plan = plan_with(whole->outline(), {{"/a/c", 2}, {"/a/d", left_out}});
  const auto holds_only = [](const char* word, const char* others) {
    return testing::AllOf(testing::HasSubstr(word), testing::Not(testing::ContainsRegex(others)));
  };
  EXPECT_THAT(cut_into_parts(*whole, plan, 3),
              testing::ElementsAre(holds_only("first", "second|third"), "",
                                   holds_only("second", "first|third")));
}

TEST(Parts, RememberWhichChildrenAreArrays) {
  const auto by_example = without("<a><x><b><c/></b></x><y><b><c/><c/></b></y></a>", "/a/y");
  EXPECT_THAT(attempt(*by_example, "/a/x/b", Format::json), testing::HasSubstr(R"("c": [""])"));
  const auto by_dtd = without("<!DOCTYPE a [<!ELEMENT b (c*)>]><a k='1'><b><c/></b></a>", "/a@");
  EXPECT_THAT(attempt(*by_dtd, "/a/b", Format::json), testing::HasSubstr(R"("c": [""])"));
}

TEST(Parts, RememberArraysWhoseFirstMemberIsInALaterPart) {
  const auto whole = read_document("<a><b><c/><c/></b><b><c/></b></a>", {});
  auto plan = uniform_plan(whole->outline(), 0);
  plan[2].children[0] = 1;
  EXPECT_THAT(attempt(*join_first(cut_into_parts(*whole, plan, 2), 1), "/a/b[2]", Format::json),
              testing::HasSubstr(R"("c": [""])"));
}

TEST(Parts, RememberRepairs) {
  EXPECT_EQ(without("<a>this & that</a>", "/a")->repairs(), Tokens{"bare-ampersand"});
}

TEST(Parts, RememberIdsOnceNothingIsMissing) {
  const auto whole =
      read_document("<!DOCTYPE a [<!ATTLIST b k ID #IMPLIED>]><a><b k='x'>found</b></a>", {});
  const auto parts = cut_into_parts(*whole, plan_with(whole->outline(), {{"/a/b", 1}}), 3);
  EXPECT_EQ(attempt(*join_first(parts, 1), "id('x')"), "gap");
  EXPECT_EQ(attempt(*join_first(parts, 2), "id('x')"), "found\n");
}

TEST(Parts, CanBeDeeperThanTheStack) {
  constexpr std::size_t depth = 100'000;
  const auto whole = read_document(repeated("<a>", depth) + "x" + repeated("</a>", depth),
                                   {.limits = {.max_depth = depth}});
  EXPECT_EQ(attempt(*remainder_of(*whole, uniform_plan(whole->outline(), 0)), "/"), "x\n");
}

TEST(Parts, AreRefusedWhenCutShort) {
  const auto whole = read_document(small_feed, {});
  const auto plan = plan_with(whole->outline(), {{"/feed/item@", 1}, {"/feed/item/body", 1}});
  const auto intact = cut_into_parts(*whole, plan, 2);
  for (std::size_t part = 0; part < intact.size(); ++part) {
    for (auto parts = intact; !parts[part].empty();) {
      parts[part].pop_back();
      EXPECT_THAT(failure_of([&] { join_first(parts, 2); }), fails(Fault::broken_xml));
    }
  }
}

TEST(Parts, WithGapsCannotPassForAWholeDocument) {
  const auto rest = without(small_feed, "/feed/about");
  EXPECT_THROW(answer(*rest, Query::parse("/", ample), Format::xml, ample), std::logic_error);
  EXPECT_THROW(cut_into_parts(*rest, uniform_plan(rest->outline(), 0), 1), std::logic_error);
}

}  // namespace
}  // namespace structcache::xml
