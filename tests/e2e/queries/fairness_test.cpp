#include <fmt/format.h>

#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e {
namespace {

class Fairness : public FeedTest {
 protected:
  Fairness() { origin.serve("/large.xml", fresh("<t>" + repeat("<i>x</i>", 5000) + "</t>")); }

  std::vector<Socket> start_runaways(const Proxy& busy, int count) {
    busy.query(origin.url("/large.xml"), "/t/i[1]");
    std::vector<Socket> clients;
    clients.reserve(count);
    for (int i = 0; i < count; ++i) {
      const auto runaway =
          fmt::format("count(//*[count(following::*[count(preceding::*) > {}]) > 1])", i);
      clients.push_back(busy.begin_get(origin.url("/large.xml?" + percent_encode(runaway))));
    }
    return clients;
  }
};

TEST_F(Fairness, CheapQueriesAreAnsweredWhileRunawaysHoldTheWorkers) {
  Proxy busy({"xpath.max_time=10m"});
  const auto runaways = start_runaways(busy, 16);
  for (int i = 1; i <= 20; ++i) {
    EXPECT_EQ(busy.query(origin.url("/large.xml"), fmt::format("/t/i[{}]", i + 1)).body, "x\n");
    EXPECT_EQ(busy.query(url, fmt::format("count(//item) + {}", i)).body,
              fmt::format("{}\n", 2 + i));
  }
  busy.process().kill();
}

TEST_F(Fairness, AQuerysLimitCountsOnlyItsOwnProcessorTime) {
  Proxy busy({"xpath.max_time=1s"});
  origin.serve("/middling.xml",
               fresh("<t>" + repeat("<i>x</i>", is_sanitized ? 700 : 3000) + "</t>"));
  busy.query(origin.url("/middling.xml"), "/t/i[1]");
  auto client = busy.begin_get(
      origin.url("/middling.xml?" + percent_encode("count(//*[count(following::*) > 1]) > 0")),
      {"Accept: text/plain"});
  std::this_thread::sleep_for(std::chrono::milliseconds(10));
  // To the query, this is what a machine that is busy with other work looks like.
  busy.signal(SIGSTOP);
  std::this_thread::sleep_for(std::chrono::milliseconds(1200));
  busy.signal(SIGCONT);
  EXPECT_EQ(read_message(client).body, "true\n");
}

}  // namespace
}  // namespace structcache::e2e
