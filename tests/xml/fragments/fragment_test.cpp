#include "xml/fragments/fragment.hpp"

#include "tests/xml/pages/plans.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

Page fragment_of(std::string_view expression, const QueryLimits& limits = ample) {
  const auto document = read_document(
      "<a k='1' xmlns:p='urn:p'>x<b n='1'><c>1</c><d/></b><b/><b><c n='2'/><c/></b></a>", {});
  return cut_fragment(*document, Query::parse(expression, ample), limits);
}

std::string ask_fragment(std::string_view broader, std::string_view expression, Format format) {
  return answer(restore_document(std::array{fragment_of(broader)}), Query::parse(expression, ample),
                format, ample);
}

Tokens narrowings_of(std::string_view expression) {
  Tokens all;
  for (const auto& [broader, on_fragment] : narrowings(Query::parse(expression, ample))) {
    all.push_back(broader + " then " + on_fragment.canonical());
  }
  return all;
}

TEST(Fragment, HoldsTheSelectedElementsUnderBareAncestors) {
  EXPECT_THAT(ask_fragment("/a/b/c", "/", Format::xml),
              testing::HasSubstr(R"(<a xmlns:p="urn:p"><b><c>1</c></b><b><c n="2"/><c/></b></a>)"));
}

TEST(Fragment, IsEmptyWhenNothingIsSelected) {
  EXPECT_EQ(ask_fragment("/other", "count(//node())", Format::text), "0\n");
}

TEST(Fragment, ExistsOnlyForAbsolutePathsOfChildElements) {
  for (const auto* expression : {"/", "a/b", "//b", "/a/@k", "/a/text()", "count(/a)", "/a | /b"}) {
    EXPECT_EQ(fragment_of(expression), nullptr) << expression;
  }
}

TEST(Fragment, IsHeldToTheSizeOfAnAnswer) {
  EXPECT_EQ(fragment_of("/a", {.max_answer_bytes = 10}), nullptr);
}

TEST(Narrowings, ComeNarrowestFirst) {
  EXPECT_EQ(narrowings_of("/a/b[@k]"),
            (Tokens{"/a/b[@k] then /*/*", "/a/b then /*/*[@k]", "/a then /*/b[@k]"}));
  EXPECT_EQ(narrowings_of("/a//b/@k"), Tokens{"/a then /*//b/@k"});
}

TEST(Narrowings, AddNoPositionToTheLastStep) {
  EXPECT_EQ(narrowings_of("/a/b[2]"), (Tokens{"/a/b[2] then /*/*", "/a then /*/b[2]"}));
}

TEST(Narrowings, NeverLookOutsideTheFragment) {
  EXPECT_EQ(narrowings_of("/a/b[../c]"), Tokens{"/a/b[../c] then /*/*"});
  for (const auto* expression : {"/a/b/..", "/a//b[/a/c]", "/a//b[id(@k)]", "/a/following::b"}) {
    EXPECT_EQ(narrowings_of(expression), Tokens{}) << expression;
  }
}

TEST(Narrowings, AreFewForAVeryLongQuery) {
  EXPECT_THAT(narrowings_of(repeated("/a", 100)), testing::SizeIs(32));
}

}  // namespace
}  // namespace structcache::xml
