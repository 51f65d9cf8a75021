#include "tests/e2e/cluster/nodes.hpp"
#include "tests/e2e/queries/feed.hpp"
#include "tests/e2e/support/certificate.hpp"

namespace structcache::e2e {
namespace {

// The settings of a node whose parent is whatever listens at `parent`.
Arguments child_of(const std::string& parent) {
  return {
      "node=edge", "cluster.secret=ours", "cluster.peer_timeout=20s",
      fmt::format(
          R"(cluster.nodes=[{{"name": "root", "address": "{}"}}, {{"name": "edge", "address": "127.0.0.1:1", "parent": "root"}}])",
          parent)};
}

TEST(ClusterTrust, NotesReachNoClientAndNoOrigin) {
  Origin origin;
  origin.serve("*", fresh("body", {"Structcache-Note: from the origin"}));
  Nodes nodes(Nodes::chain(), placing("leave-copy-down"));
  const auto reply =
      nodes["edge"].get(origin.url("/"), {"Structcache-Note: AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"});
  EXPECT_EQ(reply.body, "body");
  EXPECT_FALSE(reply.has("Structcache-Note"));
  EXPECT_FALSE(origin.last_request().has("Structcache-Note"));
  EXPECT_EQ(nodes.holders_of(origin.url("/")), std::vector<std::string>{"root"});
}

TEST(ClusterTrust, AnUnsignedMessageIsAnOrdinaryRequest) {
  Nodes nodes({{"root"}}, placing("path"));
  for (const auto* note : {"", "!!", "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"}) {
    EXPECT_EQ(
        nodes["root"]
            .send("POST", "/.structcache/purge", {std::string("Structcache-Note: ") + note}, "x")
            .status(),
        404);
  }
}

TEST(ClusterTrust, AnImpostorIsNotBelievedAndLearnsNoSecret) {
  Origin impostor;
  impostor.serve("*", fresh("forged", {"Structcache-Note: AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA"}));
  Origin origin;
  origin.serve("*", fresh("true"));
  const Proxy edge(child_of(impostor.authority()));
  EXPECT_EQ(edge.get(origin.url("/")).body, "true");
  edge.await_log("skipping peer root");
  EXPECT_THAT(impostor.last_request().headers, testing::Each(Not(HasSubstr("ours"))));
}

TEST(ClusterTrust, APeerNeedsNoPasswordAndAClientStillDoes) {
  if (!is_installed("htpasswd")) GTEST_SKIP() << "install apache2-utils";
  const TempFolder folder;
  const auto users = folder.write("users", run({"htpasswd", "-nb", "alice", "word"}).out);
  Origin origin;
  origin.serve("*", fresh("body"));
  Nodes nodes({{"root", "", 1, {"access.users_file=" + users}}, {"edge", "root"}}, placing("path"));
  EXPECT_THAT(nodes["edge"].get(origin.url("/")).header("Cache-Status"),
              testing::StartsWith("root;"));
  EXPECT_EQ(nodes["root"].get(origin.url("/")).status(), 407);
}

TEST(ClusterTrust, WhatHttpsHidesPassesPeersOnlyOverTls) {
  const Certificate certificate;
  Origin origin({&certificate});
  origin.serve("*", fresh(feed()));
  const Arguments tls = {"upstream.ca_file=" + certificate.file(), "tls.listen=127.0.0.1:0",
                         "tls.certificate=" + certificate.file(), "tls.key=" + certificate.key()};
  for (const bool has_tls : {false, true}) {
    auto cluster = placing("path");
    cluster["tls"] = has_tls;
    Nodes nodes({{"root"}, {"edge", "root"}}, cluster, tls);
    const auto first_node = [&](const std::string& path, const Headers& headers) {
      const auto reply = nodes["edge"].query(origin.url(path), "//item[1]/title", headers);
      EXPECT_EQ(reply.body, "One\n");
      return reply.header("Cache-Status").substr(0, 4);
    };
    EXPECT_EQ(first_node("/open", {}), "root");
    EXPECT_EQ(first_node("/secret", {"X-Api-Key: 1"}), has_tls ? "root" : "edge");
  }
}

TEST(ClusterFile, IsRefusedWithTheNodeAtFault) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {R"({"name": "a", "address": "h:1", "parent": "b"})",
       R"(node "a": its parent "b" is not a node)"},
      {R"({"name": "a", "address": "h:1"}, {"name": "a", "address": "h:2"})",
       R"(node "a": the name is used twice)"},
      {R"({"name": "a", "address": "h:1"}, {"name": "b", "address": "h:1"})",
       R"(node "b": its address is also that of "a")"},
      {R"({"name": "a", "address": "h:1", "parent": "b"}, {"name": "b", "address": "h:2", "parent": "a"})",
       R"(node "a": it is its own ancestor)"},
      {R"({"name": "a"})", R"(node "a": "address" is missing)"},
      {R"({"name": "a", "address": "h:1", "link_cost": -1})", R"(node "a": link_cost)"},
      {R"({"name": "a", "address": "h:1", "parnet": "b"})", R"(node "a": unknown member "parnet")"},
      {R"({"name": "other", "address": "h:1"})", R"(node "a" is not in cluster.nodes)"},
  };
  const TempFolder folder;
  for (const auto& [members, message] : cases) {
    const auto file =
        folder.write("cluster.json", R"({"cluster": {"secret": "s", "nodes": [)" + members + "]}}");
    const auto finished = run_structcache(
        {"serve", "--config", file, "--node", "a", "--listen", "127.0.0.1:0", "--admin", "off"});
    EXPECT_EQ(finished.status, 1);
    EXPECT_THAT(finished.err, HasSubstr(message));
  }
}

TEST(ClusterFile, NeedsASecretAndNeverShowsIt) {
  const TempFolder folder;
  const std::string nodes = R"("cluster.nodes": [{"name": "a", "address": "h:1"}])";
  EXPECT_THAT(run_structcache({"check-config", folder.write("a", "{" + nodes + "}")}).err,
              HasSubstr("cluster.secret"));
  const auto shown = run_structcache(
      {"check-config", folder.write("b", R"({"cluster.secret": "hush", )" + nodes + "}")});
  EXPECT_THAT(shown.out, testing::AllOf(HasSubstr(R"("secret": "***")"), Not(HasSubstr("hush"))));
}

}  // namespace

}  // namespace structcache::e2e
