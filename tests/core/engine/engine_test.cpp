#include <cmath>

#include <gtest/gtest.h>

#include "core/engine/by_path_score.hpp"
#include "core/engine/contents.hpp"
#include "core/engine/demand_table.hpp"
#include "core/engine/ranking.hpp"
#include "core/store/store.hpp"
#include "xml/read/reader.hpp"

namespace structcache::core {

// The paths are 1: /r, 2: /r/a, 3: /r/a/x, 5: /r/b, 7: /r/c, and their texts.
class OnADocument : public testing::Test {
 protected:
  OnADocument() { scores->learn(*document, std::vector<double>{1, 9, 4, 2, 2, 2, 2, 2, 2}); }

  Scores::NodeId node(xml::PathId path) const { return scores->node_of(document->summary()[path]); }
  void hit(xml::PathId path) const { scores->reward(std::array{node(path)}); }

  const TreeHandle document = xml::read_document(
      "<r><a><x>one</x></a><a><x>two</x></a><b>" + std::string(900, 'b') + "</b><c>c</c></r>", {});
  const std::shared_ptr<Scores> scores = std::make_shared<Scores>();
};

TEST_F(OnADocument, AHitGainsDeltaAndTheOtherNodesShareTheLoss) {
  const auto bytes = subtree_bytes(document->summary(), document->directory());
  const std::vector<double> sizes(bytes.begin(), bytes.end());
  const double mean_fan_out = (3 + 1 + 1 + 1 + 1) / 5.0;
  const auto first = std::log(4 * sizes[0] / sizes[2] / mean_fan_out);
  hit(2);
  EXPECT_DOUBLE_EQ(scores->path_score(node(1)), -first / 4);
  EXPECT_DOUBLE_EQ(scores->path_score(node(2)), first - first / 4);
  EXPECT_DOUBLE_EQ(scores->path_score(node(3)), first - first / 2);

  const auto second = std::log(2 * sizes[0] / sizes[7] / 2 / mean_fan_out);
  hit(7);
  EXPECT_NEAR(scores->path_score(node(7)), second - first / 4 - (first + second) / 4, 1e-9);
}

TEST_F(OnADocument, ScoresAreSharedWithinAKindAndNotBeyond) {
  hit(2);
  const auto alike = xml::read_document("<r><new/><a/></r>", {});
  const auto other = xml::read_document("<r xmlns='urn:other'><a/></r>", {});
  for (const auto& tree : {alike, other}) {
    EXPECT_TRUE(scores->is_news(tree->summary()));
    scores->learn(*tree, std::vector<double>(4, 1));
  }
  EXPECT_EQ(scores->node_of(alike->summary()[3]), node(2));
  EXPECT_EQ(scores->path_score(scores->node_of(other->summary()[3])), 0);
}

TEST_F(OnADocument, TheLeastPathGoesFirstAndOnlyForABetterOne) {
  ByPathScore policy(scores);
  std::array<Resident, 3> entries;
  for (const auto& [entry, path] : {std::pair(0, 2), {1, 5}, {2, 5}}) {
    entries.at(entry).topic = node(path);
    policy.admit(entries.at(entry));
  }
  EXPECT_EQ(policy.next_victim(), entries.data());
  hit(2);
  EXPECT_TRUE(policy.outranks(entries[0], entries[1]));
  EXPECT_FALSE(policy.outranks(entries[2], entries[1]));
  for (const int expected : {1, 2, 0}) EXPECT_EQ(policy.evict(), &entries.at(expected));
}

TEST_F(OnADocument, TheRankingPutsSmallPopularUsesFirstWithWhatLeadsToThem) {
  using enum xml::Use::Aspect;
  const xml::Use x{3, subtree, 0};
  const xml::Use b{5, subtree, xml::last_rank};
  const Ranking ranking(*document, std::array{Demand::Score{x, 0.2}, Demand::Score{b, 0.8}});
  const auto cut = ranking.cut_at(std::array{std::size_t{100}, ranking.total_bytes()});

  EXPECT_EQ(layers_needed(*document, cut.plan, std::array{x}), 1);
  EXPECT_EQ(layers_needed(*document, cut.plan, std::array{b}), 2);
  EXPECT_GT(layers_needed(*document, cut.plan, std::array{xml::Use{7}}), xml::max_demand_layers);
  EXPECT_NEAR(cut.chances.at(0) + cut.chances.at(1), 1, 0.05);
}

TEST(DemandTable, CountsFadeAndRareKeysMakeWayForOthers) {
  DemandTable table(64);
  for (int i = 0; i < 8; ++i) table.add(1);
  for (std::uint64_t rare = 2; rare < 100; ++rare) table.add(rare);
  EXPECT_EQ(table.count(1), 8);
  EXPECT_EQ(table.count(99), 1);
  table.advance_to(2);
  EXPECT_EQ(table.add(1), 3);
  table.advance_to(1e6);
  EXPECT_EQ(table.add(1), 1);
}

TEST(Standing, ANewcomerDisplacesOnlyWhatSavesLessAndElseNothing) {
  Store store(25'000, make_policy("gdfs"));
  const auto put = [&](std::string_view url, Segment segment, std::size_t size, double uses) {
    const auto version = std::make_shared<const Version>(Version{store.next_version_id()});
    return store.insert(url, version, "a", {Bytes(std::string(size, 'x')), 1, segment, 1, uses});
  };
  const auto has = [&](std::string_view url) {
    return store.find(url, {}, std::array<std::string_view, 1>{"a"}).held.has_value();
  };
  put("object", Segment::objects, 10'000, 1);
  put("dear", Segment::xml, 10'000, 9);

  EXPECT_FALSE(put("large", Segment::xml, 20'000, 4));
  EXPECT_EQ(store.stats().components, 2);
  EXPECT_TRUE(put("better", Segment::xml, 10'000, 2));
  EXPECT_FALSE(has("object"));
  EXPECT_TRUE(put("any object", Segment::objects, 10'000, 1));
  EXPECT_TRUE(has("dear"));
}

}  // namespace structcache::core
