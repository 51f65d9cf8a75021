#include "tests/e2e/cluster/nodes.hpp"

namespace structcache::e2e {
namespace {

TEST(ClusterSecret, IsChangedNodeByNodeWithoutAFailure) {
  Origin origin;
  origin.serve("*", fresh("body"));
  const TempFolder folder;
  auto specs = Nodes::chain();
  for (auto& spec : specs)
    spec.settings = {"cluster.secret_file=" + folder.write(spec.name, "old\n")};
  auto cluster = placing("tree");
  cluster["secret"] = "";
  Nodes nodes(specs, cluster);

  int asked = 0;
  const auto ask = [&] { return nodes["edge"].get(origin.url(fmt::format("/{}", ++asked))); };
  for (const auto* secrets : {"old\nnew\n", "\xEF\xBB\xBFnew\r\n\r\nold\r\n", "new"}) {
    for (const auto* name : {"mid", "edge", "root"}) {
      folder.write(name, secrets);
      nodes.reload(name);
      EXPECT_EQ(nodes_passed(ask()), "root mid edge") << secrets << name;
      for (const auto& spec : specs) {
        const auto purged = call_api(nodes[spec.name], "/api/purge", {{"prefix", "http"}});
        EXPECT_THAT(purged.at("nodes_away"), testing::IsEmpty()) << secrets << name;
      }
    }
  }
  EXPECT_EQ(nodes.total("failovers"), 0);

  folder.write("edge", "old");
  nodes.reload("edge");
  EXPECT_EQ(nodes_passed(ask()), "edge");
}

}  // namespace
}  // namespace structcache::e2e
