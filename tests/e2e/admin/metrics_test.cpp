#include <csignal>
#include <sstream>

#include <fmt/format.h>

#include "tests/e2e/admin/admin_test.hpp"

namespace structcache::e2e {
namespace {

// By name and labels.
std::map<std::string, double> metric_samples(const Proxy& proxy) {
  std::map<std::string, double> samples;
  std::istringstream lines(ask_admin(proxy, "GET", "/metrics").body);
  for (std::string line; std::getline(lines, line);) {
    const auto space = line.rfind(' ');
    if (!line.starts_with('#')) samples[line.substr(0, space)] = std::stod(line.substr(space));
  }
  return samples;
}

}  // namespace

// Nine requests, of every cache result.
class KnownWorkload : public FeedTest {
 protected:
  KnownWorkload() {
    origin.serve("/object", fresh(std::string(1000, 'o')));
    origin.serve("/form", response_text(201, {}, "thanks"));
    origin.answer("/dated", [](const Message& request) {
      return request.has("If-None-Match") ? response_text(304, {"ETag: \"1\""})
                                          : stale(std::string(300, 'd'), {"ETag: \"1\""});
    });
    for (const auto* path : {"/object", "/object", "/dated", "/dated"}) proxy.get(origin.url(path));
    proxy.query(url, "/rss/channel/title");
    proxy.query(url, "/rss/channel/title");
    proxy.query(url, "//item[2]/title");
    proxy.send("POST", origin.url("/form"), {}, "x");
    refusal_size = proxy.get("http://refused.example/").body.size();
    proxy.await_statistic("requests", 9);
    proxy.await_statistic("connections", 0);
  }

  std::size_t refusal_size = 0;
};

TEST_F(KnownWorkload, IsCountedExactly) {
  const auto answers = std::string("News\nNews\nTwo\n").size();
  const std::map<std::string, std::size_t> expected = {
      {"requests", 9},
      {"hits", 3},
      {"derived_hits", 1},
      {"forwarded", 5},
      {"collapsed", 0},
      {"problems", 1},
      {"client_bytes", 2000 + 600 + answers + 6 + refusal_size},
      {"origin_requests", 5},
      {"origin_bytes", 1000 + 300 + feed().size() + 6},
      {"bytes_saved", 3 * feed().size() - answers},
      {"origin_bytes_saved", 1000 + 300 + 2 * feed().size()},
      {"peer_requests", 0},
      {"peer_bytes", 0},
      {"disk_hits", 0},
      {"failovers", 0},
      {"evictions", 0},
      {"coordination_bytes", 0}};
  const auto stats = admin_get(proxy, "/api/stats");
  const auto samples = metric_samples(proxy);
  for (const auto& [name, value] : expected) {
    EXPECT_EQ(stats.at(name), value) << name;
    EXPECT_EQ(samples.at("structcache_" + name + "_total"), value) << name;
  }
  EXPECT_EQ(samples.at("structcache_cache_bytes"), stats.at("cache_bytes"));
  EXPECT_EQ(samples.at(R"(structcache_replies_total{status="2xx"})"), 8);
  EXPECT_EQ(samples.at(R"(structcache_replies_total{status="4xx"})"), 1);

  const std::map<std::string, int> by_result = {{"hit", 2},  {"derived", 1}, {"revalidated", 1},
                                                {"miss", 3}, {"pass", 1},    {"local", 1}};
  for (const auto& [result, count] : by_result) {
    const auto sample = [&](std::string_view part, std::string_view more_labels = "") {
      return samples.at(fmt::format(R"(structcache_request_duration_seconds_{}{{cache="{}"{}}})",
                                    part, result, more_labels));
    };
    EXPECT_EQ(sample("count"), count) << result;
    EXPECT_EQ(sample("bucket", R"(,le="+Inf")"), count) << result;
    EXPECT_GT(sample("sum"), 0) << result;
  }
}

TEST_F(KnownWorkload, GivesMetricsThatPromtoolPasses) {
  const std::string unpacked = STRUCTCACHE_SOURCE_DIR "/build/prometheus/usr/bin/promtool";
  const auto promtool = std::filesystem::exists(unpacked) ? unpacked : "promtool";
  if (promtool != unpacked && !is_installed(promtool)) GTEST_SKIP() << "install promtool";
  const auto metrics = ask_admin(proxy, "GET", "/metrics").body;
  ASSERT_THAT(metrics, HasSubstr("\nstructcache_requests_total 9\n"));

  const auto check = run({promtool, "check", "metrics"}, metrics);
  EXPECT_EQ(check.status, 0);
  EXPECT_EQ(check.out + check.err, "");
}

TEST(SquidLog, IsReadBackByTheSimulator) {
  Origin origin;
  origin.serve("*", fresh(feed(), {"Content-Type: application/xml; charset=utf-8"}));
  const TempFolder folder;
  const auto log = folder.path("squid.log");
  Proxy proxy({"log.format=squid", "log.access=" + log});
  for (const auto* path : {"/a", "/b", "/a", "/caf\xc3\xa9", "/a"}) proxy.get(origin.url(path));
  for (int round = 0; round < 2; ++round) proxy.get(origin.url("/a"), {"XPath: //item[@id = 2]"});
  proxy.get("http://refused.example/");
  proxy.await_statistic("requests", 8);
  proxy.stop();

  const auto lines = '\n' + read_file(log);
  for (const auto* rest :
       {"TCP_MISS/200 [0-9]+ GET http://[0-9.:]+/a - HIER_DIRECT/- application/xml",
        "TCP_HIT/200 [0-9]+ GET http://[0-9.:]+/a - HIER_NONE/- application/xml",
        "TCP_MISS/200 [0-9]+ GET http://[0-9.:]+/caf%C3%A9 - HIER_DIRECT/- application/xml",
        R"(TCP_HIT/200 [0-9]+ GET http://[0-9.:]+/a\?//item\[@id%20=%202\] - HIER_NONE/- [a-z/]+)",
        "TCP_DENIED/403 [0-9]+ GET http://refused.example/ - HIER_NONE/- [a-z/+]+"}) {
    EXPECT_THAT(lines, testing::ContainsRegex(
                           fmt::format("\n[0-9]{{10}}\\.[0-9]{{3}} +[0-9]+ 127.0.0.1 {}\n", rest)));
  }

  const auto replay = run_structcache(
      {"simulate", "objects", log, "--size", "1MiB", "--policy", "lru", "--format", "json"});
  ASSERT_EQ(replay.status, 0) << replay.err;
  const auto result = nlohmann::json::parse(replay.out).at("results").at(0);
  EXPECT_EQ(result.at("requests"), 7);
  EXPECT_EQ(result.at("hits"), 3);
}

TEST(LogRotation, LosesNoLineAndCutsNone) {
  Origin origin;
  origin.serve("*", fresh("x"));
  const TempFolder folder;
  const auto log = folder.path("access.log");
  Proxy proxy({"log.access=" + log});
  constexpr int requests = 200;
  std::jthread client([&] {
    for (int number = 0; number < requests; ++number) proxy.get(origin.url("/"));
  });
  for (int round = 0; round < 5; ++round) {
    ASSERT_TRUE(eventually([&] { return proxy.statistic("requests") >= round * requests / 5U; }));
    std::filesystem::rename(log, log + std::to_string(round));
    proxy.signal(SIGHUP);
    ASSERT_TRUE(eventually([&] { return std::filesystem::exists(log); }));
  }
  client.join();
  proxy.await_statistic("requests", requests);
  proxy.stop();

  int count = 0;
  for (const auto& file : std::filesystem::directory_iterator(folder.path())) {
    std::istringstream lines(read_file(file));
    for (std::string line; std::getline(lines, line); ++count) {
      EXPECT_EQ(nlohmann::json::parse(line).at("status"), 200);
    }
  }
  EXPECT_EQ(count, requests);
}

}  // namespace structcache::e2e
