#include "server/cluster/catch_up.hpp"

#include "server/log/log.hpp"

namespace structcache::server {
namespace {

Duration between_beats(const Cluster& cluster) {
  return std::min<Duration>(Duration(50), cluster.settings.cluster.peer_timeout / 8);
}

// Any one node may be the only one that knows, so all are asked, even those that seem down. If none
// answers, they may be starting too, and are asked again for as long as the round lasts.
Task<> catch_up(Cluster& cluster, Messenger& messenger, PurgeGate::Round round) {
  auto& gate = cluster.memory.gate;
  const auto others = cluster.membership.others();
  bool has_heard = others.empty();
  const auto ask = [&](NodeId node) -> Task<> {
    const bool has_answered = co_await exchange_purges(cluster, messenger, node);
    has_heard = has_heard || has_answered;
  };
  while (!has_heard && gate.is_under_way(round) && !messenger.is_stopping()) {
    auto asking = Messenger::visit(others, ask);
    co_await asking;
    if (!has_heard) co_await sleep_for(between_beats(cluster));
  }
  if (messenger.is_stopping()) {
    gate.abandon(round);
  } else {
    gate.finish(round);
  }
}

}  // namespace

Task<bool> exchange_purges(Cluster& cluster, Messenger& messenger, NodeId node) {
  auto& log = cluster.memory.purges;
  const auto opening = log.opening();
  const auto theirs = co_await messenger.send(node, opening);
  if (!theirs) co_return false;
  log.learn(*theirs, cluster.purger());
  const auto ours = log.news_for(theirs->latest);
  if (ours.latest != theirs->latest) co_await messenger.send(node, ours);
  co_return true;
}

Task<> keep_purge_gate(Cluster& cluster, Messenger& messenger) {
  const Duration timeout = cluster.settings.cluster.peer_timeout;
  while (!messenger.is_stopping()) {
    if (const auto round = cluster.memory.gate.beat(cluster.clock.now(), timeout)) {
      log_debug("holding requests back until this node has caught up on purges");
      spawn(catch_up(cluster, messenger, *round));
    }
    co_await sleep_for(between_beats(cluster));
  }
}

}  // namespace structcache::server
