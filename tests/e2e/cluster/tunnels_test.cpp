#include "tests/e2e/cluster/nodes.hpp"
#include "tests/e2e/support/certificate.hpp"

namespace structcache::e2e {
namespace {

class ClusterTunnels : public testing::Test {
 protected:
  ClusterTunnels() {
    origin.serve("/", response_text(200, {}, "page"));
    secure.serve("*", response_text(200, {"Connection: close"}, "private page"));
    up_the_tree["tunnels"] = "parent";
  }

  // The nodes that carry a tunnel, which must work.
  std::string carriers(const Proxy& node) const {
    auto client = node.connect();
    client.send(request_text("CONNECT", origin.authority()) + request_text("GET", "/"));
    const auto reply = read_head(client);
    EXPECT_EQ(reply.status(), 200);
    EXPECT_FALSE(reply.has("Structcache-Note") || reply.has("Content-Length"));
    EXPECT_EQ(read_message(client).body, "page");
    return nodes_passed(reply);
  }

  const Certificate certificate;
  Origin origin;
  Origin secure{{&certificate}};
  const std::string any_port = R"(access.connect_ports=["1024-65535"])";
  const std::string trust = "upstream.ca_file=" + certificate.file();
  nlohmann::json up_the_tree = placing("path");
};

TEST_F(ClusterTunnels, GoDirectByDefault) {
  Nodes nodes(Nodes::chain(), placing("path"), {any_port});
  EXPECT_EQ(carriers(nodes["edge"]), "edge");
}

TEST_F(ClusterTunnels, ClimbTheTreePastDeadNodes) {
  Nodes nodes(Nodes::chain(), up_the_tree, {any_port});
  EXPECT_EQ(carriers(nodes["edge"]), "root mid edge");
  nodes.kill("mid");
  EXPECT_EQ(carriers(nodes["edge"]), "root edge");
  nodes.kill("root");
  EXPECT_EQ(carriers(nodes["edge"]), "edge");
  origin.stop();
  EXPECT_THAT(nodes["edge"].send("CONNECT", origin.authority()).detail(),
              HasSubstr("each of its ancestors is down"));
}

TEST_F(ClusterTunnels, TheRootsFailureReachesTheClient) {
  Nodes nodes(Nodes::chain(), up_the_tree, {any_port});
  origin.stop();
  const auto reply = nodes["edge"].send("CONNECT", origin.authority());
  EXPECT_EQ(reply.status(), 502);
  EXPECT_EQ(reply.header("Proxy-Status"), "root; error=connection_refused");
  EXPECT_THAT(reply.detail(), HasSubstr("Cannot connect to " + origin.authority()));
}

TEST_F(ClusterTunnels, TheEdgesOwnRulesStillHold) {
  Nodes nodes({{"root", "", 1, {any_port}}, {"edge", "root"}}, up_the_tree);
  EXPECT_THAT(nodes["edge"].send("CONNECT", origin.authority()).detail(),
              HasSubstr("access.connect_ports"));
  EXPECT_EQ(origin.connection_count(), 0);
}

TEST_F(ClusterTunnels, ALoopIsLeft) {
  const TempFolder folder;
  const auto start = [&](const std::string& name) {
    return Proxy({any_port, "node=" + name, "--config=" + folder.write(name, "{}")});
  };
  const Proxy one = start("one");
  const Proxy two = start("two");
  // Each takes the other for its parent.
  for (const std::string name : {"one", "two"}) {
    auto cluster = up_the_tree;
    cluster["secret"] = "ours";
    cluster["nodes"] = {{{"name", "one"}, {"address", fmt::format("127.0.0.1:{}", one.port())}},
                        {{"name", "two"}, {"address", fmt::format("127.0.0.1:{}", two.port())}}};
    cluster["nodes"][name == "one" ? 0 : 1]["parent"] = name == "one" ? "two" : "one";
    folder.write(name, nlohmann::json{{"cluster", cluster}}.dump());
    const auto& node = name == "one" ? one : two;
    node.signal(SIGHUP);
    node.await_log("reloaded the settings");
  }
  for (const auto* node : {&one, &two}) node->send("PURGE", "http://nothing.invalid/");
  EXPECT_EQ(carriers(one), "two one");
  EXPECT_EQ(two.statistic("failovers"), 1);
}

TEST_F(ClusterTunnels, CarryUpgrades) {
  origin.script("/", [](Message& request, Socket& socket) {
    socket.send(
        response_text(101, {"Connection: Upgrade", "Upgrade: " + request.header("Upgrade")}));
    socket.send("got " + socket.read(4));
  });
  Nodes nodes(Nodes::chain(), up_the_tree);
  auto client =
      nodes["edge"].begin_get(origin.url("/"), {"Connection: Upgrade", "Upgrade: websocket"});
  const auto reply = read_head(client);
  EXPECT_EQ(reply.header("Upgrade"), "websocket");
  EXPECT_EQ(nodes_passed(reply), "root mid edge");
  client.send("ping");
  EXPECT_EQ(client.read(8), "got ping");
}

TEST_F(ClusterTunnels, CarryWhatHttpsHidesWithoutShowingIt) {
  // Only the edge trusts the certificate, and no node takes a client's CONNECT to that port.
  Nodes nodes({{"root"}, {"mid", "root"}, {"edge", "mid", 1, {trust}}}, up_the_tree);
  EXPECT_EQ(nodes["edge"].get(secure.url("/inbox"), {"Authorization: Bearer 1"}).body,
            "private page");
  EXPECT_EQ(secure.last_request().header("Authorization"), "Bearer 1");
  nodes["root"].await_statistic("forwarded", 1);
  EXPECT_THAT(nodes["root"].stop(), testing::AllOf(HasSubstr("CONNECT"), Not(HasSubstr("inbox"))));
}

TEST_F(ClusterTunnels, TheRootJudgesByTheRealClient) {
  Nodes nodes(
      {{"root"},
       {"edge",
        "root",
        1,
        {trust, "gateway.enabled=true", R"(access.destinations=["127.0.0.1", "localhost"])"}}},
      up_the_tree);
  const auto ask_as = [&](const std::string& host) {
    auto client = nodes["edge"].connect();
    client.send(
        head_text("GET /" + secure.url("/") + " HTTP/1.1", {"Host: " + host, "X-Api-Key: 1"}));
    return read_message(client);
  };
  // Under a public name, a client on loopback counts as one from elsewhere.
  const auto refused = ask_as("gateway.example.com");
  EXPECT_EQ(refused.status(), 403);
  EXPECT_THAT(refused.detail(), HasSubstr("root; error=destination_ip_prohibited"));
  EXPECT_EQ(secure.connection_count(), 0);
  EXPECT_EQ(ask_as("localhost").body, "private page");
}

}  // namespace
}  // namespace structcache::e2e
