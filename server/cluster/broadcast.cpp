#include "server/cluster/broadcast.hpp"

#include "server/cluster/messenger.hpp"
#include "server/cluster/protocol/survey_messages.hpp"

namespace structcache::server {

Task<Purged> spread_purge(Cluster& cluster, core::Purge purge) {
  const auto& membership = cluster.membership;
  const PurgeNotice notice{cluster.memory.purges.record(purge, cluster.purger())};
  Purged purged;
  auto away = membership.others();
  Messenger messenger(cluster);
  const auto tell = [&](NodeId node) -> Task<> {
    const auto entries = co_await messenger.send(node, notice);
    purged.entries += entries.value_or(0);
    if (entries) std::erase(away, node);
  };
  // A node that seems down may be back already.
  auto round = Messenger::visit(membership.others(), tell);
  co_await round;
  for (const auto node : away) purged.nodes_away.push_back(membership[node].name);
  co_return purged;
}

Task<ClusterStatus> survey(Cluster& cluster) {
  const auto& membership = cluster.membership;
  ClusterStatus status{cluster.settings.cluster.placement};
  for (const auto& node : cluster.settings.cluster.nodes)
    status.nodes.push_back({node.name, node.address.text(), node.parent});
  auto& own = status.nodes[membership.self()];
  own.is_self = own.is_up = true;
  own.traffic = cluster.memory.traffic();
  own.figures = cluster.memory.figures();

  Messenger messenger(cluster);
  const auto ask = [&](NodeId node) -> Task<> {
    const Ping ping;
    const auto pong = co_await messenger.send(node, ping);
    if (!pong) co_return;
    membership.learn_link_cost(node, pong->link_cost);
    status.nodes[node].is_up = true;
    status.nodes[node].traffic = pong->traffic;
    const CallForFigures call;
    status.nodes[node].figures = co_await messenger.send(node, call);
  };
  auto round = messenger.visit_live(membership.others(), ask);
  co_await round;
  for (NodeId node = 0; node < membership.size(); ++node)
    status.nodes[node].link_cost = membership[node].link_cost;
  co_return status;
}

Task<std::vector<std::optional<NodeCopies>>> survey_copies(Cluster& cluster, std::string url) {
  const auto& membership = cluster.membership;
  const CallForCopies call{std::move(url)};
  std::vector<std::optional<NodeCopies>> copies(membership.size());
  Messenger messenger(cluster);
  const auto ask = [&](NodeId node) -> Task<> {
    co_await messenger.greet(node);
    copies[node] = co_await messenger.send(node, call);
  };
  auto round = messenger.visit_live(membership.others(), ask);
  co_await round;
  auto finding = cluster.memory.copies_of(call.url);
  copies[membership.self()] = co_await finding;
  co_return copies;
}

}  // namespace structcache::server
