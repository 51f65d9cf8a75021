#include "tests/e2e/support/codings.hpp"
#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

TEST(Limits, AConnectionTooManyGetsA503AtOnce) {
  for (const std::string limit : {"limits.connections", "limits.connections_per_client"}) {
    const Proxy proxy({limit + "=2"});
    auto first = proxy.connect();
    const auto second = proxy.connect();
    proxy.await_statistic("connections", 2);

    const auto refusal = proxy.send("OPTIONS", "*");
    EXPECT_EQ(refusal.status(), 503);
    EXPECT_EQ(refusal.header("Retry-After"), "1");
    EXPECT_THAT(refusal.detail(), HasSubstr(limit + ")"));

    first.hang_up();
    proxy.await_statistic("connections", 1);
    EXPECT_EQ(proxy.send("OPTIONS", "*").status(), 204);
  }
}

TEST(Limits, TheDaemonStaysWithinItsLimitOnOpenFiles) {
  const Proxy proxy({}, {"prlimit", "--nofile=200"});
  std::vector<Socket> clients;
  clients.reserve(100);
  for (int i = 0; i < 100; ++i) clients.push_back(proxy.connect());
  EXPECT_EQ(read_message(clients.back()).status(), 503);
  clients.front().send(request_text("OPTIONS", "*"));
  EXPECT_EQ(read_message(clients.front()).status(), 204);
}

TEST(Limits, AnIdleConnectionIsClosed) {
  EXPECT_EQ(Proxy({"limits.idle_timeout=50ms"}).connect().read_to_end(), "");
}

TEST(Limits, AHeadThatNeverEndsGetsA408) {
  const Proxy proxy({"limits.header_timeout=50ms"});
  auto client = proxy.connect();
  client.send("GET / HTTP/1.1\r\n");
  while (proxy.statistic("requests") == 0) client.send("X");
  EXPECT_EQ(read_message(client).status(), 408);
}

TEST(Limits, AStalledUploadGetsA408) {
  const Origin origin;
  const Proxy proxy({"limits.client_timeout=50ms"});
  EXPECT_EQ(proxy.send("PUT", origin.url("/"), {"Content-Length: 5"}).status(), 408);
}

TEST(Limits, AClientThatStopsReadingIsDropped) {
  Origin origin;
  origin.serve("/", response_text(200, {}, repeat("0123456789abcdef", 4 << 20)));
  const Proxy proxy({"limits.client_timeout=50ms"});
  auto client = proxy.begin_get(origin.url("/"));
  proxy.await_statistic("requests", 1);
  EXPECT_FALSE(read_message(client).is_whole);
}

TEST(Limits, WithoutWorkMemoryObjectsPassAndQueriesGetA503) {
  Origin origin;
  const auto document = "<t>" + repeat("x", 1 << 20) + "</t>";
  origin.serve("/", fresh(document));
  const Proxy proxy({"limits.work_memory=256KiB"});
  EXPECT_TRUE(proxy.get(origin.url("/")).body == document);
  const auto refusal = proxy.query(origin.url("/"), "count(/t)");
  EXPECT_EQ(refusal.status(), 503);
  EXPECT_THAT(refusal.detail(), HasSubstr("limits.work_memory"));
  proxy.await_statistic("work_bytes", 0);
}

TEST(Limits, QueriesBeyondTheQueueGetA503) {
  Origin origin;
  origin.serve("/", fresh("<t>" + repeat("<i/>", 5000) + "</t>"));
  const Proxy proxy({"limits.queued_work=1", "xpath.max_time=300ms"}, {"taskset", "1"});
  proxy.query(origin.url("/"), "/t/i[1]");
  std::vector<Socket> clients;
  clients.reserve(20);
  for (int i = 0; i < 20; ++i) {
    clients.push_back(proxy.begin_get(
        origin.url("/?count(//*[following::*[count(preceding::*)=-" + std::to_string(i) + "]])")));
  }
  std::set<int> statuses;
  for (auto& client : clients) statuses.insert(read_message(client).status());
  EXPECT_THAT(statuses, testing::Contains(503));
  EXPECT_EQ(proxy.query(origin.url("/"), "count(/t)").body, "1\n");
}

TEST(AdminListener, AnswersOnlyItsOwnHostAndOrigin) {
  const Proxy proxy;
  const auto status_with = [&](const std::string& path, const Headers& headers) {
    auto client = Socket::to(proxy.admin_port());
    client.send(request_text("GET", path, headers));
    return read_message(client).status();
  };
  EXPECT_EQ(status_with("/healthz", {}), 200);
  EXPECT_EQ(status_with("/other", {}), 404);
  EXPECT_EQ(status_with("/api/stats", {"Host: rebound.invalid"}), 403);
  EXPECT_EQ(status_with("/api/stats", {"Origin: http://page.invalid"}), 403);
}

}  // namespace structcache::e2e
