#include "tests/e2e/cluster/demand.hpp"

namespace structcache::e2e {
namespace {

// Updates alone keep their digests current, as no epoch ends during a test.
class ParentlessSiblings : public testing::TestWithParam<std::string> {
 protected:
  ParentlessSiblings() {
    origin.answer("*",
                  [](const Message& request) { return fresh(noise(request.target(), 20'000)); });
  }

  static nlohmann::json without_epochs() {
    auto cluster = placing(GetParam());
    cluster["epoch"] = "1h";
    return cluster;
  }

  // Returns once `asker` has heard of all that `holder` has so far.
  void await_updates(Proxy& holder, Proxy& asker) {
    std::vector<std::string> markers;
    ASSERT_TRUE(eventually([&] {
      holder.get(markers.emplace_back(other.url(fmt::format("/{}", ++marked))));
      return markers.size() % 2 == 0 &&
             nodes_passed(asker.get(markers[markers.size() / 2 - 1])).size() > 1;
    }));
  }

  Origin origin;
  struct Markers : Origin {
    Markers() { serve("*", fresh("marker")); }
  } other;
  int marked = 0;
  const std::vector<Nodes::Spec> three = {{"a"}, {"b"}, {"c"}};
};

INSTANTIATE_TEST_SUITE_P(Under, ParentlessSiblings,
                         testing::Values("greedy", "amortized", "hierarchical-greedy-dual"),
                         [](const auto& mode) {
                           return mode.param.substr(0, mode.param.find('-'));
                         });

TEST_P(ParentlessSiblings, FetchEachObjectAndEachDocumentOnce) {
  const MadeFeed made(1, 20);
  origin.serve("/feed.xml", fresh(made.xml));
  Nodes nodes(three, without_epochs());
  for (int object = 0; object < 30; ++object)
    nodes["a"].get(origin.url(fmt::format("/{}", object)));
  nodes["a"].query(origin.url("/feed.xml"), MadeFeed::query(0));
  for (const auto* name : {"b", "c"}) {
    await_updates(nodes["a"], nodes[name]);
    for (std::size_t i = 0; i < 30; ++i) {
      const auto path = fmt::format("/{}", i);
      EXPECT_TRUE(nodes[name].get(origin.url(path)).body == noise(path, 20'000));
      EXPECT_EQ(nodes[name].query(origin.url("/feed.xml"), MadeFeed::query(i)).body,
                made.answer(i));
    }
  }
  EXPECT_EQ(origin.request_count(), 31);
}

TEST_P(ParentlessSiblings, FindWhatOnlyADiskHas) {
  const TempFolder disks;
  Nodes nodes(with_disks(three, disks), without_epochs(), {"cache.size=50KB"});
  for (int object = 0; object < 30; ++object)
    nodes["a"].get(origin.url(fmt::format("/{}", object)));
  await_updates(nodes["a"], nodes["b"]);
  for (int object = 0; object < 30; ++object)
    EXPECT_EQ(nodes_passed(nodes["b"].get(origin.url(fmt::format("/{}", object)))), "a b");
}

TEST_P(ParentlessSiblings, DoNotAskEachOtherIfTheOriginIsNearer) {
  auto cluster = placing(GetParam());
  cluster["root_distance"] = 5;
  Nodes nodes(three, cluster);
  nodes["a"].get(origin.url("/x"));
  const auto heard = nodes["b"].statistic("coordination_bytes");
  ASSERT_TRUE(
      eventually([&] { return nodes["b"].statistic("coordination_bytes") > heard + 3000; }));
  EXPECT_EQ(nodes_passed(nodes["b"].get(origin.url("/x"))), "b");
}

TEST_P(ParentlessSiblings, AWriteReachesThePagesThatAnotherHolds) {
  const MadeFeed made(1, 20);
  const MadeFeed changed(2, 20);
  const auto url = origin.url("/feed.xml");
  origin.serve("/feed.xml", fresh(made.xml));
  Nodes nodes(three, without_epochs());
  nodes["a"].query(url, MadeFeed::query(0));
  await_updates(nodes["a"], nodes["b"]);
  origin.serve("/feed.xml", fresh(changed.xml));
  nodes["b"].send("POST", url, {}, "content");
  EXPECT_EQ(nodes["b"].query(url, MadeFeed::query(1)).body, changed.answer(1));
}

}  // namespace
}  // namespace structcache::e2e
