#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

class Upstream : public testing::Test {
 protected:
  // Answers one request on each connection, and hangs up when the next arrives.
  void close_on_second_request(const std::string& last_words = "") {
    origin.script("/", [last_words](Message& request, Socket& socket) {
      read_body(socket, request);
      socket.send(response_text(200, {}, "page"));
      read_head(socket);
      socket.send(last_words);
      socket.hang_up();
    });
  }

  Origin origin;
  Proxy proxy{{"threads=1"}};
  const std::string url = origin.url("/");
};

TEST_F(Upstream, ConnectionsAreReused) {
  origin.serve("/", response_text(200, {}, "page"));
  for (const auto* method : {"GET", "HEAD", "DELETE", "GET"})
    EXPECT_EQ(proxy.send(method, url).status(), 200);
  EXPECT_EQ(origin.connection_count(), 1);
}

TEST_F(Upstream, ARequestOnAConnectionThatJustClosedIsSentAgain) {
  close_on_second_request();
  for (int i = 0; i < 3; ++i) EXPECT_EQ(proxy.get(url).body, "page");
  EXPECT_EQ(proxy.statistic("origin_requests"), 5);
}

TEST_F(Upstream, ButNotOnceAByteHasComeBack) {
  close_on_second_request("HTTP/1.1 2");
  proxy.get(url);
  EXPECT_EQ(proxy.get(url).status(), 502);
  EXPECT_EQ(proxy.statistic("origin_requests"), 2);
}

TEST_F(Upstream, APostIsNeverSentTwice) {
  close_on_second_request();
  proxy.get(url);
  EXPECT_EQ(proxy.send("POST", url, {}, "order").body, "page");
  origin.script("/", [](Message&, Socket& socket) { socket.hang_up(); });
  EXPECT_EQ(proxy.send("POST", url, {}, "order").status(), 502);
  EXPECT_EQ(proxy.statistic("origin_requests"), 3);
}

TEST_F(Upstream, BytesAfterAResponseNeverBecomeTheNextOne) {
  origin.serve("/", response_text(200, {}, "page") + fresh("planted"));
  proxy.get(url);
  EXPECT_EQ(proxy.get(origin.url("/other")).status(), 404);
}

TEST_F(Upstream, AConnectionThatAUserSignedInIsNotReused) {
  proxy.get(url, {"Authorization: NTLM abcd"});
  proxy.get(url);
  EXPECT_EQ(origin.connection_count(), 2);
}

TEST_F(Upstream, FailuresNameTheirCause) {
  origin.stop();
  const auto refused = proxy.get(url);
  EXPECT_EQ(refused.status(), 502);
  EXPECT_THAT(refused.detail(), HasSubstr(origin.authority() + ": connection refused"));
  EXPECT_EQ(refused.header("Proxy-Status"), "structcache; error=connection_refused");
  EXPECT_EQ(refused.cache(), "uri-miss");
  EXPECT_EQ(proxy.get("http://nowhere.invalid/").header("Proxy-Status"),
            "structcache; error=dns_error");
}

TEST_F(Upstream, ASilentOriginIsA504) {
  origin.script("/", [](Message&, Socket& socket) { socket.read_to_end(); });
  const auto reply = Proxy({"upstream.timeout=50ms"}).get(url);
  EXPECT_EQ(reply.status(), 504);
  EXPECT_THAT(reply.detail(), HasSubstr("upstream.timeout"));
}

TEST_F(Upstream, Ipv6IsReachedByAddressAndAfterIpv4Fails) {
  std::optional<Origin> six;
  try {
    six.emplace(Origin::Options{.ipv6 = true});
  } catch (const std::runtime_error&) {
    GTEST_SKIP() << "this machine has no IPv6 loopback";
  }
  six->serve("/", response_text(200, {}, "six"));
  EXPECT_EQ(proxy.get(six->url("/")).body, "six");
  EXPECT_EQ(six->last_request().header("Host"), six->authority());
  EXPECT_EQ(proxy.get("http://localhost:" + std::to_string(six->port()) + "/").body, "six");
}

TEST(Parent, GetsWholeUrlsAndItsOwnCredentials) {
  Origin parent;
  parent.serve("http://site.invalid/feed", fresh("<t>a</t>"));
  const Proxy child({"upstream.parent=http://me:p%40ss@" + parent.authority()});
  EXPECT_EQ(child.query("http://site.invalid/feed", "/t", {"Proxy-Authorization: Basic eDp5"}).body,
            "a\n");
  EXPECT_EQ(parent.last_request().header("Proxy-Authorization"), "Basic bWU6cEBzcw==");
  EXPECT_EQ(child.query("http://site.invalid/feed", "/t").cache(), "hit");
}

TEST(Parent, CarriesTlsAndTunnels) {
  const Certificate certificate;
  Origin origin({&certificate});
  origin.serve("/", response_text(200, {}, "secure"));
  const std::string any_port = "access.connect_ports=[\"1024-65535\"]";
  const Proxy parent({any_port});
  const Proxy child(
      {"upstream.parent=" + parent.url(), "upstream.ca_file=" + certificate.file(), any_port});

  EXPECT_EQ(child.get(origin.url("/")).body, "secure");
  auto client = child.connect();
  client.send(request_text("CONNECT", origin.authority()));
  read_head(client);
  ASSERT_TRUE(client.connect_tls(certificate));
  client.send(request_text("GET", "/"));
  EXPECT_EQ(read_message(client).body, "secure");
  EXPECT_EQ(parent.statistic("connections"), 2);
}

TEST(Parent, ItsRefusalIsExplained) {
  Origin parent;
  parent.serve("*", response_text(407));
  const Proxy child({"upstream.parent=" + parent.url()});
  EXPECT_THAT(child.get("http://site.invalid/").detail(), HasSubstr("upstream.parent"));
  EXPECT_THAT(child.send("CONNECT", "site.invalid:443").detail(), HasSubstr("407"));
}

TEST(Parent, TwoProxiesThatNameEachOtherGiveA508) {
  // Ports are known only once taken, so a relay stands in for the first proxy's address.
  Origin relay;
  const Proxy second({"upstream.parent=" + relay.url()});
  const Proxy first({"upstream.parent=" + second.url()});
  relay.answer("*", [&](const Message& request) {
    const auto reply = first.send(request.method(), request.target(), request.headers);
    return response_text(reply.status(), {}, reply.body);
  });
  EXPECT_EQ(first.get("http://site.invalid/").status(), 508);
  EXPECT_EQ(first.send("CONNECT", "site.invalid:443").status(), 508);
  EXPECT_EQ(relay.request_count(), 2);
}

}  // namespace structcache::e2e
