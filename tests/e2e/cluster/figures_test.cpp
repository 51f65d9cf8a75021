#include <chrono>
#include <cmath>
#include <random>
#include <thread>

#include <fmt/core.h>

#include "tests/e2e/cluster/nodes.hpp"

namespace structcache::e2e {
namespace {

// These measure the figures in docs/cluster.md. They take minutes, so they run only when asked for.

constexpr std::size_t figure_objects = 10'000;
constexpr std::size_t figure_requests = 120'000;  // of which half warm the caches
constexpr std::size_t figure_object_size = 25'000;

std::string figure_body(const std::string& path) {
  auto body = path;
  body.resize(figure_object_size, ' ');
  return body;
}

class ClusterFigures : public testing::Test {
 protected:
  ClusterFigures() {
    origin.answer("*", [](const Message& request) { return fresh(figure_body(request.target())); });
    std::vector<double> weights(figure_objects);
    for (std::size_t rank = 0; rank < weights.size(); ++rank)
      weights[rank] = std::pow(rank + 1, -0.9);
    std::discrete_distribution<std::size_t> zipf(weights.begin(), weights.end());
    std::mt19937 random(1);
    for (std::size_t i = 0; i < figure_requests; ++i)
      trace.emplace_back(random() % 4, "/" + std::to_string(zipf(random)));
  }

  double simulated_cost(const std::string& scheme) const {
    std::string csv = "client,object,size\n";
    for (const auto& [edge, path] : trace)
      csv += fmt::format("{},{},{}\n", edge, path, figure_object_size);
    const auto finished = run_structcache(
        {"simulate", "tree", "-", "--size", std::to_string(100 * figure_object_size), "--warm-up",
         "50%", "--scheme", scheme, "--format", "json"},
        csv);
    return nlohmann::json::parse(finished.out).at("results").at(0).at("cost");
  }

  // Gives the mean cost of a request, which is the number of links that it crossed.
  double live_cost(const std::string& placement) {
    // Room for 100 objects with their bookkeeping.
    Nodes nodes(Nodes::one_two_four(), {{"placement", placement}, {"epoch", "2s"}},
                {"cache.size=2630000", "log.access=off"});
    std::vector<Socket> edges;
    for (const auto* name : {"edge1", "edge2", "edge3", "edge4"})
      edges.push_back(nodes[name].connect());
    double before = 0;
    for (std::size_t i = 0; i < trace.size(); ++i) {
      if (i == trace.size() / 2) before = static_cast<double>(nodes.total("fetch_cost"));
      const auto& [edge, path] = trace[i];
      edges[edge].send(request_text("GET", origin.url(path)));
      EXPECT_TRUE(read_message(edges[edge]).body == figure_body(path)) << path;
    }
    const auto cost =
        (static_cast<double>(nodes.total("fetch_cost")) - before) / (figure_requests / 2.0);
    const auto share = static_cast<double>(nodes.total("coordination_bytes")) /
                       static_cast<double>(nodes.total("peer_bytes") + nodes.total("origin_bytes"));
    fmt::print("{}: cost {:.3f}, coordination {:.2f}% of the content that nodes fetched\n",
               placement, cost, 100 * share);
    EXPECT_LT(share, 0.02);
    return cost;
  }

  Origin origin;
  std::vector<std::pair<std::size_t, std::string>> trace;
};

TEST_F(ClusterFigures, DISABLED_Cost) {
  std::map<std::string, double> live;
  for (const auto* placement : {"everywhere", "leave-copy-down", "path", "tree"}) {
    live[placement] = live_cost(placement);
    const auto simulated = simulated_cost(placement);
    fmt::print("{}: simulated {:.3f}\n", placement, simulated);
    EXPECT_NEAR(live[placement], simulated, 0.1 * simulated);
  }
  for (const auto* placement : {"path", "tree"}) {
    EXPECT_LE(live[placement], 0.85 * live["everywhere"]);
    EXPECT_LE(live[placement], live["leave-copy-down"]);
  }
}

TEST_F(ClusterFigures, DISABLED_Failover) {
  using Clock = std::chrono::steady_clock;
  using namespace std::chrono_literals;
  for (const std::string victim : {"root", "mid1"}) {
    for (const int fault : {SIGKILL, SIGSTOP}) {
      Nodes nodes(Nodes::one_two_four(), nlohmann::json::object(),
                  {"cache.size=2630000", "log.access=off"});
      const auto fault_time = Clock::now() + 1s;
      std::mutex mutex;
      auto last_slow_reply = fault_time;
      std::size_t requests = 0;
      std::size_t cut = 0;
      const auto load = [&](std::size_t client) {
        const auto& edge = nodes[fmt::format("edge{}", client % 4 + 1)];
        for (auto i = client; Clock::now() < fault_time + 7s; i += 8) {
          const auto& path = trace[i % trace.size()].second;
          const auto start = Clock::now();
          const auto reply = edge.get(origin.url(path));
          EXPECT_TRUE(reply.status() == 200 && figure_body(path).starts_with(reply.body))
              << reply.start_line;
          const std::scoped_lock lock(mutex);
          if (Clock::now() - start > 300ms) last_slow_reply = Clock::now();
          ++requests;
          cut += reply.is_whole ? 0 : 1;
        }
      };
      {
        std::vector<std::jthread> clients;
        clients.reserve(8);
        for (std::size_t client = 0; client < 8; ++client) clients.emplace_back(load, client);
        std::this_thread::sleep_until(fault_time);
        nodes[victim].signal(fault);
      }
      nodes.kill(victim);
      fmt::print("{} {}: {} requests, {} cut, the last slow one ended after {:.1f} s\n", victim,
                 fault == SIGKILL ? "killed" : "frozen", requests, cut,
                 std::chrono::duration<double>(last_slow_reply - fault_time).count());
      EXPECT_LT(last_slow_reply - fault_time, 5s);
    }
  }
}

}  // namespace

}  // namespace structcache::e2e
