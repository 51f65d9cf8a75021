#include "tests/e2e/cluster/demand.hpp"

namespace structcache::e2e {
namespace {

// This measures figures in docs/cluster.md. It takes minutes, so it runs only when asked for.
class XmlFigures : public testing::TestWithParam<std::string> {
 protected:
  static constexpr std::size_t feed_count = 400;
  static constexpr std::size_t query_count = 12'000;  // of which half warm the caches
  static constexpr std::size_t node_size = 1 << 20;

  XmlFigures() {
    for (std::size_t feed = 0; feed < feed_count; ++feed) {
      const auto name = fmt::format("{}.xml", feed);
      const auto& xml = feeds.emplace_back(feed, 80).xml;
      origin.serve("/" + name, fresh(xml, {"Content-Type: application/rss+xml"}));
      corpus.write(name, xml);
    }
    auto popularity = zipf(feed_count, 0.8);
    std::mt19937 random(1);
    for (std::size_t i = 0; i < query_count; ++i) {
      const auto feed = popularity(random);
      trace.emplace_back(feed, random() % feeds[feed].queries());
    }
  }

  // Calls `at_half` once the caches are warm.
  void replay(EdgeClients clients, const std::function<void()>& at_half) {
    for (std::size_t i = 0; i < trace.size(); ++i) {
      if (i == trace.size() / 2) at_half();
      const auto& [feed, query] = trace[i];
      const auto reply = clients.get(origin.url(fmt::format("/{}.xml", feed)),
                                     {"XPath: " + MadeFeed::query(query), "Accept: text/plain"});
      ASSERT_EQ(reply.body, feeds[feed].answer(query));
      if (i >= trace.size() / 2 &&
          reply.header("Cache-Status").find("detail=derived") != std::string::npos)
        ++derived[nodes_passed(reply).substr(0, 3)];
    }
  }

  double simulated_bytes(const std::string& placement) const {
    std::string lines;
    for (const auto& [feed, query] : trace)
      lines += fmt::format("{}.xml?{}\n", feed, MadeFeed::query(query));
    const TempFolder files;
    const auto finished = run_structcache(
        {"simulate", "xml", corpus.path(), "--queries", files.write("queries", lines), "--warm-up",
         std::to_string(query_count / 2), "--size", std::to_string(node_size), "--cluster",
         files.write("cluster", settings_of(one_two_four_at(40))), "--placement", placement,
         "--format", "json"});
    return nlohmann::json::parse(finished.out).at("results").at(0).at("origin_bytes");
  }

  Origin origin;
  TempFolder corpus;
  std::vector<MadeFeed> feeds;
  std::vector<std::pair<std::size_t, std::size_t>> trace;
  std::map<std::string, std::size_t> derived;  // by level
};

// A number stands for one node of so many times the size.
INSTANTIATE_TEST_SUITE_P(Under, XmlFigures,
                         testing::Values("1", "2", "3", "4", "5", "6", "7", "everywhere",
                                         "leave-copy-down", "path", "tree", "greedy", "amortized",
                                         "hierarchical-greedy-dual"),
                         [](const auto& mode) {
                           return mode.param.substr(0, mode.param.find('-'));
                         });

TEST_P(XmlFigures, DISABLED_OriginBytes) {
  const auto& mode = GetParam();
  std::uint64_t before = 0;
  if (mode.size() == 1) {
    const Proxy alone(
        {fmt::format("cache.size={}", std::stoi(mode) * node_size), "log.access=off"});
    replay(EdgeClients(alone), [&] { before = alone.statistic("origin_bytes"); });
    fmt::print("one node of {} MiB: {:.1f} MB\n", mode,
               static_cast<double>(alone.statistic("origin_bytes") - before) / 1e6);
    return;
  }
  Nodes nodes(one_two_four_at(40), {{"placement", mode}, {"epoch", "2s"}},
              {fmt::format("cache.size={}", node_size), "log.access=off"});
  replay(EdgeClients(nodes), [&] { before = nodes.total("origin_bytes"); });
  const auto live = static_cast<double>(nodes.total("origin_bytes") - before);
  const auto simulated = simulated_bytes(mode);
  fmt::print(
      "{}: {:.1f} MB, simulated {:.1f}; coordination {:.2f}%; answered from pages at the root {}, "
      "inside {}, at the edges {}\n",
      mode, live / 1e6, simulated / 1e6, 100 * coordination_share(nodes), derived["roo"],
      derived["mid"], derived["edg"]);
  EXPECT_NEAR(live, simulated, 0.1 * simulated);
  // Siblings leave so few bytes to move that the notes on the queries alone come near that.
  if (mode.find("greedy") == std::string::npos && mode != "amortized") {
    EXPECT_LT(coordination_share(nodes), 0.02);
  }
}

}  // namespace
}  // namespace structcache::e2e
