#include "tests/xml/parts/plans.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

using Sizes = ByRank<std::uint32_t>;

TEST(Outline, ListsEachPathOnceWithParentsFirst) {
  const auto document = read_document("<a><b><c/></b><c/><b><a/><c/></b></a>", {});
  Tokens paths;
  for (PathId id = 0; id < document->outline().paths.size(); ++id) {
    paths.push_back(spell_path(document->outline(), id));
  }
  EXPECT_EQ(paths, (Tokens{"", "/a", "/a/b", "/a/b/c", "/a/c", "/a/b/a"}));
}

TEST(Outline, CountsBytesByRank) {
  const auto document = read_document("<a>" + repeated("<b k='v'><c>x</c></b>", 9) + "</a>", {});
  const auto& paths = document->outline().paths;
  EXPECT_EQ(paths[2].attribute_bytes, (Sizes{6, 6, 12, 24, 6}));
  EXPECT_EQ(paths[3].children_bytes, (Sizes{1, 1, 2, 4, 1}));
}

TEST(Outline, GivesTheLastRankToTheRestOfALongList) {
  const auto document = read_document("<a>" + repeated("<b>x</b>", 5000) + "</a>", {});
  EXPECT_EQ(document->outline().paths[2].children_bytes[last_rank], 5000 - 1024);
}

TEST(Outline, CountsInheritedAttributesWithTheTag) {
  const auto document = read_document("<a xmlns='urn:a' xml:lang='en'/>", {});
  EXPECT_EQ(document->outline().paths[1].attribute_bytes, Sizes{});
}

TEST(Outline, HasTheSameKeysInDocumentsOfOneKind) {
  const auto last_key = [](std::string_view text) {
    return read_document(text, {})->outline().paths.back().key;
  };
  EXPECT_EQ(last_key("<a><b/></a>"), last_key("<a k='1'><c/><b>x</b></a>"));
  EXPECT_NE(last_key("<a><b/></a>"), last_key("<a><c><b/></c></a>"));
  EXPECT_NE(last_key("<a><b/></a>"), last_key("<a xmlns='urn:a'><b/></a>"));
  EXPECT_NE(last_key("<p:a xmlns:p='urn:a'/>"), last_key("<p:a xmlns:p='urn:b'/>"));
}

TEST(Outline, TreatsElementsOnFurtherPathsAsContent) {
  std::string text = "<a><kept>x</kept><list>";
  for (std::size_t i = 0; i < Outline::max_paths; ++i) text += "<e" + std::to_string(i) + "/>";
  text += "<late k='v'><kept>y</kept><two/><two/></late><late><two/></late></list></a>";
  const auto whole = read_document(text, {});
  const auto& outline = whole->outline();
  EXPECT_EQ(outline.paths.size(), Outline::max_paths);

  for (const auto* expression : {"/a/list/late[2]", "/a/list/late/@k", "//kept"}) {
    const auto query = Query::parse(expression, ample);
    Footprint footprint;
    const auto expected = try_answer(*whole, query, Format::json, ample, footprint);
    EXPECT_EQ(try_query(*remainder_of(*whole, plan_for(outline, footprint)), query, Format::json),
              expected);
    const auto without_list = remainder_of(*whole, plan_with(outline, {{"/a/list", left_out}}));
    EXPECT_EQ(try_query(*without_list, query, Format::json), std::nullopt);
  }
}

}  // namespace
}  // namespace structcache::xml
