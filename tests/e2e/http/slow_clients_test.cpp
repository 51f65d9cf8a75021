#include <nlohmann/json.hpp>

#include "tests/e2e/support/codings.hpp"
#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

class SlowClients : public testing::Test {
 protected:
  SlowClients() {
    origin.serve("/stored", fresh(large));
    origin.serve("/relayed", response_text(200, {"Cache-Control: no-store"}, large));
  }

  Arguments settings(const std::string& timeout) const {
    return {"limits.client_timeout=" + timeout,      "limits.tunnel_timeout=" + timeout,
            "access.connect_ports=[\"1024-65535\"]", "tls.listen=127.0.0.1:0",
            "tls.certificate=" + certificate.file(), "tls.key=" + certificate.key()};
  }

  Socket ask(const Proxy& proxy, const std::string& path, bool has_tls = false) const {
    auto client = Socket::to(has_tls ? proxy.tls_port() : proxy.port());
    EXPECT_TRUE(!has_tls || client.connect_tls(certificate));
    client.send(request_text("GET", origin.url(path)));
    return client;
  }

  Socket ask_through_tunnel(const Proxy& proxy, const std::string& path) const {
    auto client = proxy.connect();
    client.send(request_text("CONNECT", origin.authority()) + request_text("GET", path));
    EXPECT_EQ(read_head(client).status(), 200);
    return client;
  }

  static std::size_t last_logged_bytes(Proxy& proxy) {
    const auto log = proxy.stop();
    const auto line = log.substr(log.rfind(R"({"time")"));
    return nlohmann::json::parse(line.substr(0, line.find('\n'))).at("bytes");
  }

  // Several times what a socket's buffers hold.
  const std::string large = repeat("0123456789abcdef", 1 << 20);
  Certificate certificate;
  Origin origin;
};

TEST_F(SlowClients, AreNotCutWhileTheyKeepReading) {
  constexpr std::size_t sip = 64 << 10;
  constexpr std::size_t sips = 20;
  const Proxy proxy(settings("3s"));
  proxy.get(origin.url("/stored"));
  // This one fits into the socket, so the tunnel's far end falls silent long before it is read.
  const auto medium = large.substr(0, (sips + 8) * sip);
  origin.serve("/medium", response_text(200, {}, medium));
  std::array clients = {ask(proxy, "/stored"), ask(proxy, "/stored", true), ask(proxy, "/relayed"),
                        ask_through_tunnel(proxy, "/relayed"),
                        ask_through_tunnel(proxy, "/medium")};
  std::array<std::string, 5> bodies;
  for (auto& client : clients) read_head(client);
  for (std::size_t count = 0; count < sips; ++count) {
    std::this_thread::sleep_for(std::chrono::milliseconds(250));
    for (std::size_t i = 0; i < clients.size(); ++i) bodies[i] += clients[i].read(sip);
  }

  std::vector<std::jthread> readers;
  for (std::size_t i = 0; i + 1 < clients.size(); ++i) {
    readers.emplace_back([&, i] {
      bodies[i] += clients[i].read(large.size() - bodies[i].size());
      EXPECT_TRUE(bodies[i] == large) << "client " << i << " got " << bodies[i].size();
    });
  }
  EXPECT_TRUE(bodies.back() + clients.back().read(medium.size() - sips * sip) == medium);
  clients.back().send(request_text("GET", "/still-open"));
  EXPECT_EQ(read_message(clients.back()).status(), 404);
}

TEST_F(SlowClients, OneThatStallsIsLoggedWithWhatItReceived) {
  for (const std::string path : {"/stored", "/relayed"}) {
    Proxy proxy(settings("1s"));
    proxy.get(origin.url(path));
    auto client = ask(proxy, path);
    proxy.await_statistic("requests", 2);
    const auto reply = read_message(client);
    EXPECT_FALSE(reply.is_whole);
    EXPECT_EQ(last_logged_bytes(proxy), reply.body.size()) << path;
  }
}

TEST_F(SlowClients, ATunnelThatStallsIsLoggedWithWhatItDelivered) {
  Proxy proxy(settings("1s"));
  auto client = ask_through_tunnel(proxy, "/relayed");
  proxy.await_statistic("requests", 1);
  const auto received = client.read_to_end().size();
  EXPECT_EQ(last_logged_bytes(proxy), received);
}

TEST_F(SlowClients, OneThatLeavesIsNotLoggedWithTheWholeBody) {
  for (const bool has_tls : {false, true}) {
    Proxy proxy(settings("50s"));
    proxy.get(origin.url("/stored"));
    ask(proxy, "/stored", has_tls).read(1000);
    proxy.await_statistic("requests", 2);
    EXPECT_LT(last_logged_bytes(proxy), large.size() / 2);
  }
}

}  // namespace structcache::e2e
