#include <random>

#include <fmt/format.h>

#include "tests/e2e/cluster/nodes.hpp"
#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/crowd.hpp"

namespace structcache::e2e {
namespace {

// An origin that does something else for each request, whatever its query string. Both items of a
// version are its number.
class FlippingOrigin : public testing::TestWithParam<const char*> {
 protected:
  FlippingOrigin() {
    origin.script("*", [this](Message& request, Socket& socket) { flip(request, socket); });
  }
  ~FlippingOrigin() override { origin.stop(); }

  void flip(const Message& request, Socket& socket) {
    std::unique_lock lock(mutex);
    const auto choice = is_flipping ? random() % 40 : 0;
    if (choice >= 12 && choice < 22) ++version;
    const auto number = std::to_string(version);
    const std::array<std::string, 4> caching = {"max-age=0", "max-age=1", "no-cache", "no-store"};
    Headers headers = {"Cache-Control: " + caching.at(random() % 4), "ETag: \"" + number + "\""};
    const auto good = response_text(200, headers, feed(number, number));
    lock.unlock();

    const std::string page = "<!DOCTYPE html><html><body><item>Back soon</item></body></html>";
    if (choice < 22) {
      socket.send(request.header("If-None-Match") == '"' + number + '"'
                      ? response_text(304, headers)
                      : good);
    } else if (choice < 27) {
      socket.send(
          response_text(200, {"Content-Type: text/html", "Cache-Control: max-age=600"}, page));
    } else if (choice < 31) {
      socket.send(response_text(choice % 2 == 0 ? 503 : 404, {"Content-Type: text/html"}, page));
    } else if (choice < 34) {
      socket.send(response_text(429, {"Retry-After: 0"}));
    } else if (choice < 39) {
      socket.send(good.substr(0, good.size() * (choice - 34) / 5));
      socket.hang_up();
    } else {
      socket.read_to_end();
    }
  }

  Origin origin;
  std::mutex mutex;
  std::minstd_rand random{12};
  bool is_flipping = false;
  int version = 1;
};

TEST_P(FlippingOrigin, EveryReplyIsARightAnswerOrAProblem) {
  const std::string mode = GetParam();
  const TempFolder folder;
  Arguments settings = {"upstream.timeout=100ms"};
  if (mode.ends_with("shield"))
    settings.emplace_back(R"(cache.rules=[{"match": "/*", "shield": "2ms"}])");
  std::vector<Nodes::Spec> specs = {{"root", "", 1, {"cache.dir=" + folder.path()}}};
  if (mode.starts_with("cluster")) specs.push_back({"edge", "root"});
  Nodes nodes(specs, placing("path"), settings);
  const auto& proxy = nodes[specs.back().name];
  const auto url = origin.url("/feed.xml");
  ASSERT_TRUE(eventually([&] { return proxy.query(url, "//item[1]").body == "1\n"; }));
  {
    const std::scoped_lock lock(mutex);
    is_flipping = true;
  }

  std::atomic<int> answers = 0;
  at_once(4, [&](int seed) {
    std::minstd_rand choices(seed + 1);
    for (int i = 0; i < 150; ++i) {
      if (choices() % 25 == 0) proxy.send("PURGE", url);
      if (choices() % 25 == 0) proxy.get(url);
      const auto reply =
          proxy.query(url, fmt::format("concat(//item[1], ' ', //item[2], ' ', {})", i % 7),
                      choices() % 3 == 0 ? Headers{"Cache-Control: no-cache"} : Headers{});
      if (reply.status() != 200) {
        ASSERT_EQ(reply.header("Content-Type"), "application/problem+json") << reply.body;
        continue;
      }
      const auto served = std::stoi(reply.body);
      ASSERT_EQ(reply.body, fmt::format("{0} {0} {1}\n", served, i % 7));
      const std::scoped_lock lock(mutex);
      ASSERT_LE(served, version);
      ++answers;
    }
  });
  EXPECT_GT(answers, 60);
  for (const auto& request : origin.requests()) EXPECT_EQ(request.target(), "/feed.xml");
}

INSTANTIATE_TEST_SUITE_P(Under, FlippingOrigin,
                         testing::Values("defaults", "shield", "cluster", "cluster_shield"),
                         [](const auto& mode) { return mode.param; });

}  // namespace
}  // namespace structcache::e2e
