#include <chrono>
#include <filesystem>
#include <random>
#include <thread>

#include <fmt/core.h>

#include "tests/e2e/cluster/demand.hpp"

namespace structcache::e2e {
namespace {

// These measure the figures in docs/cluster.md. They take minutes, so they run only when asked for.

constexpr std::size_t figure_objects = 10'000;
constexpr std::size_t figure_requests = 120'000;  // of which half warm the caches
constexpr std::size_t figure_object_size = 25'000;

std::string figure_body(const std::string& path) {
  return noise(path, figure_object_size);
}

class ClusterFigures : public testing::Test {
 protected:
  struct Setup {
    double origin_link = 1;
    bool has_disks = false;
  };

  ClusterFigures() {
    origin.answer("*", [](const Message& request) { return fresh(figure_body(request.target())); });
    auto popularity = zipf(figure_objects, 0.9);
    std::mt19937 random(1);
    for (std::size_t i = 0; i < figure_requests; ++i)
      trace.push_back("/" + std::to_string(popularity(random)));
  }

  double simulated_cost(const std::string& scheme, Setup setup) const {
    std::string csv = "client,object,size\n";
    for (std::size_t i = 0; i < trace.size(); ++i)
      csv += fmt::format("{},{},{}\n", i % 4, trace[i], figure_object_size);
    const TempFolder files;
    const auto finished =
        run_structcache({"simulate", "tree", "-", "--cluster",
                         files.write("cluster", settings_of(one_two_four_at(setup.origin_link))),
                         "--size", std::to_string(100 * figure_object_size), "--plan-size", "2000",
                         "--warm-up", "50%", "--scheme", scheme, "--format", "json"},
                        csv);
    return nlohmann::json::parse(finished.out).at("results").at(0).at("cost");
  }

  // Gives the mean cost of the links that a request crossed, and compares it with the simulator's.
  double live_cost(const std::string& placement, Setup setup) {
    const TempFolder disks;
    const auto specs = one_two_four_at(setup.origin_link);
    // Room for 100 objects with their bookkeeping; beside a disk, memory has room for 10.
    Nodes nodes(setup.has_disks ? with_disks(specs, disks) : specs,
                {{"placement", placement}, {"epoch", "2s"}},
                {setup.has_disks ? "cache.size=263000" : "cache.size=2630000",
                 "cache.disk_size=3040000", "log.access=off"});
    EdgeClients clients(nodes);
    double before = 0;
    for (std::size_t i = 0; i < trace.size(); ++i) {
      if (i == trace.size() / 2) before = static_cast<double>(nodes.total("fetch_cost"));
      EXPECT_TRUE(clients.get(origin.url(trace[i])).body == figure_body(trace[i])) << trace[i];
    }
    const auto cost =
        (static_cast<double>(nodes.total("fetch_cost")) - before) / (figure_requests / 2.0);
    const auto simulated = simulated_cost(placement, setup);
    fmt::print("{}: cost {:.3f}, simulated {:.3f}; coordination {:.2f}%; {} entries on disk\n",
               placement, cost, simulated, 100 * coordination_share(nodes),
               nodes.total("disk_entries"));
    EXPECT_LT(coordination_share(nodes), 0.02);
    EXPECT_NEAR(cost, simulated, 0.1 * simulated);
    return cost;
  }

  Origin origin;
  std::vector<std::string> trace;
};

TEST_F(ClusterFigures, DISABLED_Cost) {
  const auto everywhere = live_cost("everywhere", {});
  const auto leave_copy_down = live_cost("leave-copy-down", {});
  for (const auto* placement : {"path", "tree"})
    EXPECT_LE(live_cost(placement, {}), std::min(0.85 * everywhere, leave_copy_down));
}

TEST_F(ClusterFigures, DISABLED_DearOrigin) {
  const auto path = live_cost("path", {40});
  for (const auto* placement : {"greedy", "amortized"}) EXPECT_LT(live_cost(placement, {40}), path);
  for (const auto* placement :
       {"hierarchical-greedy-dual", "everywhere", "leave-copy-down", "tree"})
    live_cost(placement, {40});
}

TEST_F(ClusterFigures, DISABLED_Disk) {
  const auto path = live_cost("path", {40, true});
  EXPECT_LE(path, 0.88 * live_cost("everywhere", {40, true}));
  EXPECT_LT(live_cost("greedy", {40, true}), path);
}

// Of all its threads.
double cpu_seconds(Proxy& node) {
  double nanoseconds = 0;
  for (const auto& thread :
       std::filesystem::directory_iterator(fmt::format("/proc/{}/task", node.process().id())))
    nanoseconds += std::stod(read_file(thread.path() / "schedstat"));
  return nanoseconds / 1e9;
}

// Sixteen connections ask in turn for the URLs. Gives the microseconds of CPU time per request.
double cost_of_hits(Proxy& node, const std::vector<std::string>& urls) {
  constexpr std::size_t rounds = 500;
  std::vector<Socket> sockets;
  while (sockets.size() < 16) sockets.push_back(node.connect());
  const auto before = cpu_seconds(node);
  for (std::size_t round = 0, asked = 0; round < rounds; ++round) {
    for (auto& socket : sockets) socket.send(request_text("GET", urls[asked++ % urls.size()]));
    for (auto& socket : sockets) EXPECT_EQ(read_message(socket).status(), 200);
  }
  return (cpu_seconds(node) - before) * 1e6 / static_cast<double>(rounds * sockets.size());
}

TEST_F(ClusterFigures, DISABLED_HitCost) {
  std::map<std::string, std::vector<std::string>> works;
  for (std::size_t i = 0; i < 500; ++i) {
    const auto path = fmt::format("/{}", i);
    origin.serve(path, fresh(noise(path, 1024)));
    works["objects"].push_back(origin.url(path));
    origin.serve(path + ".xml", fresh(MadeFeed(i, 5).xml));
    works["answers from a peer"].push_back(origin.url(path + ".xml?" + MadeFeed::query(1)));
  }
  origin.serve("/feed.xml", fresh(MadeFeed(0, 250).xml));
  for (std::size_t i = 0; i < 500; ++i)
    works["answers from pages"].push_back(origin.url("/feed.xml?" + MadeFeed::query(i)));

  for (const auto* placement : {"path", "greedy"}) {
    Proxy alone({"threads=1", "log.access=off"});
    Nodes nodes({{"root"}, {"edge", "root"}}, {{"placement", placement}}, {"log.access=off"});
    for (const auto& [name, urls] : works) {
      std::array<double, 16> ratios{};
      for (auto& ratio : ratios)
        ratio = cost_of_hits(nodes["edge"], urls) / cost_of_hits(alone, urls);
      // The first round has the misses.
      std::sort(ratios.begin() + 1, ratios.end());
      fmt::print("{}, {}: {:.2f} times the CPU time of a lone node\n", placement, name, ratios[8]);
      EXPECT_LT(ratios[8], 1.1);
    }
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
          const auto& path = trace[i % trace.size()];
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
