#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

class Tunnels : public testing::Test {
 protected:
  Socket open_tunnel(const std::string& early_bytes = "") const {
    auto client = proxy.connect();
    client.send(request_text("CONNECT", origin.authority()) + early_bytes);
    const auto reply = read_head(client);
    EXPECT_EQ(reply.status(), 200);
    EXPECT_FALSE(reply.has("Content-Length") || reply.has("Transfer-Encoding"));
    return client;
  }

  Origin origin;
  Proxy proxy{{"access.connect_ports=[\"1024-65535\"]"}};
};

TEST_F(Tunnels, ConnectCarriesBytesThatWereSentEarly) {
  origin.serve("/", response_text(200, {}, "page"));
  auto client = open_tunnel(request_text("GET", "/"));
  EXPECT_EQ(read_message(client).body, "page");
  EXPECT_FALSE(origin.last_request().has("Via"));
}

TEST_F(Tunnels, TheClientMayFinishFirst) {
  origin.script("/", [](Message&, Socket& socket) { socket.send("got " + socket.read_to_end()); });
  auto client = open_tunnel(request_text("GET", "/"));
  client.send("all");
  client.finish_sending();
  EXPECT_EQ(client.read_to_end(), "got all");
  proxy.await_statistic("connections", 0);
}

TEST_F(Tunnels, TheOriginMayFinishFirst) {
  Gate done;
  origin.script("/", [&](Message&, Socket& socket) {
    socket.finish_sending();
    EXPECT_EQ(socket.read_to_end(), "late");
    done.arrive();
  });
  auto client = open_tunnel(request_text("GET", "/"));
  EXPECT_EQ(client.read_to_end(), "");
  client.send("late");
  client.finish_sending();
  done.wait();
}

TEST_F(Tunnels, ConnectGoesOnlyToPort443ByDefault) {
  const auto reply = Proxy().send("CONNECT", origin.authority());
  EXPECT_EQ(reply.status(), 403);
  EXPECT_THAT(reply.detail(), HasSubstr("access.connect_ports"));
  EXPECT_EQ(origin.connection_count(), 0);
}

TEST_F(Tunnels, ABadOrDeadDestinationIsAnError) {
  for (const auto* target :
       {"localhost", "localhost:", "localhost:4443/a", "[::1]", "a@localhost:4443"}) {
    EXPECT_EQ(proxy.send("CONNECT", target).status(), 400) << target;
  }
  origin.stop();
  EXPECT_EQ(proxy.send("CONNECT", origin.authority()).status(), 502);
}

TEST_F(Tunnels, ASilentTunnelIsClosed) {
  const Proxy impatient({"access.connect_ports=[\"1024-65535\"]", "limits.tunnel_timeout=50ms"});
  auto client = impatient.connect();
  client.send(request_text("CONNECT", origin.authority()));
  EXPECT_EQ(read_head(client).status(), 200);
  EXPECT_EQ(client.read_to_end(), "");
}

TEST_F(Tunnels, AnUpgradeWithoutConnectBecomesATunnel) {
  origin.script("/", [](Message& request, Socket& socket) {
    EXPECT_EQ(request.header("Connection"), "upgrade");
    socket.send(response_text(101, {"Connection: Upgrade", "Upgrade: " + request.header("Upgrade")},
                              "hello"));
    socket.send("got " + socket.read(4));
  });
  auto client =
      proxy.begin_get(origin.url("/"), {"Connection: keep-alive, Upgrade", "Upgrade: websocket"});
  const auto reply = read_head(client);
  EXPECT_EQ(reply.status(), 101);
  EXPECT_EQ(reply.header("Upgrade"), "websocket");
  EXPECT_EQ(client.read(5), "hello");
  client.send("ping");
  EXPECT_EQ(client.read(8), "got ping");
}

TEST_F(Tunnels, ADeclinedUpgradeIsAnOrdinaryReply) {
  auto client = proxy.begin_get(origin.url("/"), {"Connection: Upgrade", "Upgrade: websocket"});
  EXPECT_EQ(read_message(client).status(), 404);
  client.send(request_text("OPTIONS", "*"));
  EXPECT_EQ(read_message(client).status(), 204);
}

TEST_F(Tunnels, AnOfferOfH2cDoesNotKeepAClientFromTheCache) {
  origin.serve("/", fresh("page"));
  const Headers offer = {"Connection: Upgrade, HTTP2-Settings", "Upgrade: h2c",
                         "HTTP2-Settings: AA"};
  proxy.get(origin.url("/"), offer);
  EXPECT_EQ(proxy.get(origin.url("/"), offer).cache(), "hit");
}

}  // namespace structcache::e2e
