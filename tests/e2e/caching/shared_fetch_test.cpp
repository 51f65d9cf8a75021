#include "tests/e2e/caching/cache_test.hpp"
#include "tests/e2e/support/codings.hpp"

namespace structcache::e2e {

class SharedFetch : public CacheTest {
 protected:
  ~SharedFetch() override { origin.stop(); }

  // Holds the origin's answers until `release` opens.
  void answer_when_released(const Origin::Answer& answer) {
    origin.answer("/", [this, answer](const Message& request) {
      asked.arrive();
      release.wait();
      return answer(request);
    });
  }

  // Client 0 leads, and the rest are waiting for it when this returns. Each sends its number.
  std::vector<Socket> start_clients(int count, const std::string& field = "Client") {
    std::vector<Socket> clients;
    for (int i = 0; i < count; ++i) {
      clients.push_back(proxy.begin_get(
          url, {field + ": " + std::to_string(i), "Parity: " + std::to_string(i % 2)}));
      asked.wait();
    }
    proxy.await_statistic("waiting_for_fetch", count - 1);
    return clients;
  }

  Gate asked;
  Gate release;
};

TEST_F(SharedFetch, SimultaneousMissesCostOneFetch) {
  answer_when_released([](auto&) { return fresh("page"); });
  auto clients = start_clients(10);
  release.arrive();
  EXPECT_THAT(read_message(clients[0]).header("Cache-Status"), HasSubstr("stored"));
  for (int i = 1; i < 10; ++i) {
    const auto reply = read_message(clients[i]);
    EXPECT_EQ(reply.body, "page");
    EXPECT_THAT(reply.header("Cache-Status"), HasSubstr("fwd=uri-miss; collapsed"));
  }
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(SharedFetch, ChunkedContentIsSharedToo) {
  answer_when_released(
      [](auto&) { return fresh(chunk("page") + chunk(""), {"Transfer-Encoding: chunked"}); });
  auto clients = start_clients(4);
  release.arrive();
  for (auto& client : clients) EXPECT_EQ(read_message(client).body, "page");
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(SharedFetch, SimultaneousStaleRequestsCostOneValidation) {
  origin.serve("/", stale("page", {"ETag: \"a\""}));
  proxy.get(url);
  answer_when_released([](auto&) { return response_text(304); });
  auto clients = start_clients(5);
  release.arrive();
  for (auto& client : clients) EXPECT_EQ(read_message(client).body, "page");
  EXPECT_EQ(origin.request_count(), 2);
}

TEST_F(SharedFetch, ClientsOfANoStoreUrlGoUpstreamTogether) {
  Gate all_nine(9);
  answer_when_released([&](const Message& request) {
    if (request.header("Client") != "0") {
      all_nine.arrive();
      all_nine.wait();
    }
    return response_text(200, {"Cache-Control: no-store"}, request.header("Client"));
  });
  auto clients = start_clients(10);
  release.arrive();
  for (int i = 0; i < 10; ++i) EXPECT_EQ(read_message(clients[i]).body, std::to_string(i));

  // From now on nobody waits even for the first.
  Gate all_ten(10);
  origin.answer("/", [&](const Message&) {
    all_ten.arrive();
    all_ten.wait();
    return response_text(200, {"Cache-Control: no-store"});
  });
  for (auto& client : clients) client.send(request_text("GET", url));
  for (auto& client : clients) EXPECT_EQ(read_message(client).status(), 200);
}

TEST_F(SharedFetch, APrivateReplyIsNotShared) {
  answer_when_released(
      [](const Message& request) { return fresh(request.header("Authorization")); });
  auto clients = start_clients(4, "Authorization");
  release.arrive();
  for (int i = 0; i < 4; ++i) EXPECT_EQ(read_message(clients[i]).body, std::to_string(i));
}

TEST_F(SharedFetch, TheLeadersCookieIsNotShared) {
  answer_when_released(
      [](auto&) { return fresh("page", {"Cache-Control: public", "Set-Cookie: id=0"}); });
  auto clients = start_clients(4);
  release.arrive();
  for (int i = 0; i < 4; ++i) EXPECT_EQ(read_message(clients[i]).has("Set-Cookie"), i == 0);
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(SharedFetch, EachVariantIsFetchedOnce) {
  answer_when_released(
      [](const Message& request) { return fresh(request.header("Parity"), {"Vary: Parity"}); });
  auto clients = start_clients(8);
  release.arrive();
  for (int i = 0; i < 8; ++i) EXPECT_EQ(read_message(clients[i]).body, std::to_string(i % 2));
  EXPECT_EQ(origin.request_count(), 2);
}

TEST_F(SharedFetch, OthersAreServedWhenTheFirstClientLeaves) {
  const auto large = repeat("0123456789abcdef", 1 << 20);
  answer_when_released([&](auto&) { return fresh(large); });
  auto clients = start_clients(3);
  clients[0].hang_up();
  release.arrive();
  EXPECT_TRUE(read_message(clients[1]).body == large);
  EXPECT_TRUE(read_message(clients[2]).body == large);
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(SharedFetch, OthersAreServedWhenTheFirstClientStalls) {
  const auto large = repeat("0123456789abcdef", 2 << 20);
  answer_when_released([&](auto&) { return fresh(large); });
  auto clients = start_clients(2);
  release.arrive();
  EXPECT_TRUE(read_message(clients[1]).body == large);
  EXPECT_TRUE(read_message(clients[0]).body == large);
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(SharedFetch, ALateClientJoinsADownloadAndIsCutWithIt) {
  origin.script("/", [&](Message&, Socket& socket) {
    socket.send(fresh("start", {"Content-Length: 10"}));
    release.wait();
    socket.hang_up();
  });
  auto first = proxy.begin_get(url);
  read_head(first);
  auto late = proxy.begin_get(url);
  read_head(late);
  EXPECT_EQ(late.read(5), "start");
  release.arrive();
  EXPECT_EQ(late.read_to_end(), "");
  EXPECT_EQ(origin.request_count(), 1);
}

TEST_F(SharedFetch, AStalledDownloadIsNotJoined) {
  const Proxy impatient({"cache.shared_fetch_wait=1ms", "limits.idle_timeout=20ms"});
  origin.serve("/", fresh("start", {"Content-Length: 10"}));
  auto stalled = impatient.begin_get(url);
  read_head(stalled);
  impatient.connect().read_to_end();  // which takes longer than the wait
  origin.serve("/", fresh("page"));
  EXPECT_EQ(impatient.get(url).body, "page");
}

TEST_F(SharedFetch, NobodyWaitsForAStuckFetchForEver) {
  const Proxy impatient({"cache.shared_fetch_wait=50ms"});
  origin.answer("/", [&](const Message& request) {
    asked.arrive();
    if (request.has("Stuck")) release.wait();
    return fresh("page");
  });
  const auto stuck = impatient.begin_get(url, {"Stuck: yes"});
  asked.wait();
  EXPECT_EQ(impatient.get(url).body, "page");
  release.arrive();
}

}  // namespace structcache::e2e
