#include <fmt/format.h>
#include <gmock/gmock.h>

#include "core/simulation/queries/query_cluster.hpp"
#include "core/simulation/queries/query_replay.hpp"
#include "core/simulation/replay/tree_schemes.hpp"
#include "core/simulation/workload/generators.hpp"
#include "core/simulation/workload/networks.hpp"
#include "core/simulation/workload/random.hpp"
#include "xml/read/reader.hpp"

namespace structcache::core::simulation {
namespace {

using placement::Mode;

const placement::Topology& seven_under_dear_link() {
  static const placement::Topology topology({{"root", {}, 40},
                                             {"m1", "root"},
                                             {"m2", "root"},
                                             {"e1", "m1"},
                                             {"e2", "m1"},
                                             {"e3", "m2"},
                                             {"e4", "m2"}});
  return topology;
}

TEST(SimulatedCluster, SiblingPlansBeatPathAndSeldomMoveACopy) {
  const auto network = TreeNetwork::of(seven_under_dear_link());
  const auto workload = generate_zipf({.requests = 40'000,
                                       .client_rates = network.client_rates,
                                       .zipf = 0.9,
                                       .mean_size = 1000,
                                       .seed = 1},
                                      3000, 0);
  const auto tally_of = [&](std::string_view scheme) {
    const TreeSetup setup{network.topology,
                          workload,
                          {std::vector<std::size_t>(7, 50'000), network.entrances},
                          {},
                          workload.duration() / 20};
    return replay(workload, *make_caches(TreeScheme::named(scheme), setup), {.warm_up = 0.5})
        .front();
  };
  const auto path = tally_of("path").cost();
  for (const auto* scheme : {"greedy", "amortized"}) {
    const auto tally = tally_of(scheme);
    EXPECT_LT(tally.cost(), 0.85 * path);
    EXPECT_LT(tally.moves_per_request(), 0.02);
  }
  EXPECT_LT(tally_of("hierarchical-greedy-dual").cost(), 0.85 * tally_of("everywhere").cost());
}

TEST(SimulatedCluster, TheCachesAddUpForXml) {
  constexpr std::size_t feeds = 120;
  constexpr std::size_t items = 16;
  constexpr std::size_t node_size = 96 << 10;
  std::mt19937_64 random(1);
  Corpus corpus;
  std::vector<double> weights;
  for (std::size_t feed = 0; feed < feeds; ++feed) {
    std::string text = "<feed>";
    for (std::size_t item = 0; item < items; ++item) {
      text += "<item>";
      for (int word = 0; word < 60; ++word) text += fmt::format("{:x} ", random());
      text += "</item>";
    }
    text += "</feed>";
    corpus.emplace_back(std::to_string(feed), Bytes(std::string(text)),
                        xml::read_document(text, {}), CpuTime());
    weights.push_back(std::pow(feed + 1, -0.8));
  }
  std::discrete_distribution<std::size_t> popularity(weights.begin(), weights.end());
  std::vector<QueryRequest> requests;
  for (std::size_t i = 0; i < 4000; ++i) {
    const auto query = fmt::format("count(/feed/item[contains(., '{}')])", i);
    requests.push_back({popularity(random), xml::Query::parse(query, simulation_limits)});
  }
  const QueryReplay replay(corpus, std::move(requests), 2000, CostModel::requests);
  const auto alone = [&](std::size_t times) {
    return replay.run(*make_query_cache("structcache", times * node_size)).origin_bytes;
  };
  const auto under = [&](Mode mode) {
    return replay.run(
        *make_query_cluster({seven_under_dear_link(), mode, "structcache", node_size}));
  };

  const auto path = under(Mode::path);
  EXPECT_LE(path.origin_bytes, alone(2));
  EXPECT_EQ(path.evaluations.size(), 7);
  EXPECT_LT(path.evaluations.at(0) - (path.requests - path.hits), path.hits / 4);
  EXPECT_LE(under(Mode::greedy).origin_bytes, alone(4));
}

}  // namespace
}  // namespace structcache::core::simulation
