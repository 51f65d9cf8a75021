#include "tests/xml/parts/plans.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

// Each use as its aspect, path and rank.
Tokens uses_of(std::string_view expression, Format format = Format::xml) {
  const auto item = "<item n='1'><title>A</title><body><b/></body></item>";
  const auto document =
      read_document("<feed><head><title>T</title></head>" + repeated(item, 4) + "</feed>", {});
  Footprint footprint;
  try_answer(*document, Query::parse(expression, ample), format, ample, footprint);
  constexpr std::array aspects = {"attributes ", "children ", "subtree "};
  Tokens uses;
  for (const auto [path, aspect, rank] : footprint) {
    uses.push_back(aspects.at(static_cast<std::size_t>(aspect)) +
                   spell_path(document->outline(), path) + " " + std::to_string(rank));
  }
  return uses;
}

TEST(Footprint, ListsNothingThatAnotherUseImplies) {
  EXPECT_EQ(uses_of("/feed/item/title"), Tokens{"subtree /feed/item/title 2"});
  EXPECT_EQ(uses_of("/feed/item[title = 'A']"), Tokens{"subtree /feed/item 2"});
  EXPECT_EQ(uses_of("1 + 1"), Tokens{});
}

TEST(Footprint, ReachesOnlyAsFarDownAListAsTheQuery) {
  EXPECT_EQ(uses_of("/feed/item[2]"), Tokens{"subtree /feed/item 1"});
  EXPECT_EQ(uses_of("count(/feed/item)"), Tokens{"children /feed 0"});
}

TEST(Footprint, HasWhatPredicatesRead) {
  EXPECT_EQ(uses_of("/feed/item[@n = '9']"), Tokens{"attributes /feed/item 2"});
  EXPECT_EQ(uses_of("/feed/item[title = 'Z']"), Tokens{"children /feed/item/title 2"});
}

TEST(Footprint, HasOnlyTheParentsOfANameThatIsSearchedFor) {
  EXPECT_EQ(uses_of("count(//title)"),
            (Tokens{"children /feed/head 11", "children /feed/item 11"}));
  EXPECT_EQ(uses_of("//item[1]"), (Tokens{"children /feed 11", "subtree /feed/item 0"}));
}

TEST(Footprint, HasTheSubtreeSearchedIfTheNameAlsoLiesElsewhereOrNowhere) {
  EXPECT_EQ(uses_of("count(/feed/head//title)"), Tokens{"subtree /feed/head 0"});
  EXPECT_EQ(uses_of("/feed/head//absent"), Tokens{"subtree /feed/head 0"});
}

}  // namespace
}  // namespace structcache::xml
