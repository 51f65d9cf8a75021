#include <string>
#include <string_view>

#include "tests/xml/pages/plans.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

// Each use as its aspect, path and rank. A run is about as long as an item.
Tokens uses_of(std::string_view expression) {
  const auto* item = "<item n='1'><title>A</title><body>Some longer text<b/></body></item>";
  const auto document = in_runs(*read_document("<feed>" + repeated(item, 4) + "</feed>", {}), 64);
  ReadSet read;
  try_answer(*document, Query::parse(expression, ample), Format::xml, ample, read);
  Tokens uses;
  for (const auto [path, aspect, rank] : read.uses) {
    uses.push_back((aspect == Use::Aspect::own ? "own " : "subtree ") +
                   spell_path(document->summary(), path) + " " + std::to_string(rank));
  }
  return uses;
}

TEST(ReadSet, ListsNothingThatAnotherUseImplies) {
  EXPECT_EQ(uses_of("/feed/item/title"), Tokens{"subtree /feed/item/title 3"});
  EXPECT_EQ(uses_of("/feed/item[title = 'A']"), Tokens{"subtree /feed/item 3"});
  EXPECT_EQ(uses_of("1 + 1"), Tokens{});
}

TEST(ReadSet, ReachesOnlyAsFarDownAListAsTheQuery) {
  EXPECT_EQ(uses_of("/feed/item[2]"), Tokens{"subtree /feed/item 1"});
  EXPECT_EQ(uses_of("//item[2]"), Tokens{"subtree /feed/item 1"});
  EXPECT_EQ(uses_of("count(/feed/item)"), Tokens{"own /feed 3"});
}

TEST(ReadSet, HasWhatPredicatesRead) {
  EXPECT_EQ(uses_of("/feed/item[@n = '9']"), Tokens{"own /feed/item/@n 3"});
  EXPECT_EQ(uses_of("/feed/item[title = 'Z']"), Tokens{"own /feed/item/title/text() 3"});
}

TEST(ReadSet, HasOnlyTheParentsOfANameThatIsSearchedFor) {
  EXPECT_EQ(uses_of("count(//b)"), Tokens{"own /feed/item/body 3"});
  EXPECT_EQ(uses_of("//absent"), Tokens{});
}

}  // namespace
}  // namespace structcache::xml
