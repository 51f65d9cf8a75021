#include "server/cluster/digests.hpp"

namespace structcache::server {
namespace {

Task<> collect_digest_of(Cluster& cluster, Messenger& messenger, NodeId node) {
  std::optional<DigestNews> news;
  if (cluster.membership[node].understands(CallForDigestNews::feature)) {
    const CallForDigestNews call{cluster.neighbourhood.sequence_of(node)};
    news = co_await messenger.send(node, call);
  } else {
    const CallForDigest call;
    auto digest = co_await messenger.send(node, call);
    if (digest) news = {.digest = std::move(digest)};
  }
  if (!news) co_return;
  if (news->digest) cluster.membership.learn_link_cost(node, news->digest->link_cost);
  cluster.neighbourhood.learn(node, std::move(*news));
}

}  // namespace

Task<> collect_digests(Cluster& cluster, Messenger& messenger) {
  return messenger.visit_live(
      cluster.membership.neighbours(),
      std::bind_front(collect_digest_of, std::ref(cluster), std::ref(messenger)));
}

Task<> publish_changes(Cluster& cluster, Messenger& messenger) {
  const auto& neighbours = cluster.membership.neighbours();
  const auto vacancy = cluster.placement->vacancy();
  auto update = cluster.placement->journal.take_update(neighbours.size(), cluster.clock.steady());
  if (!update) co_return;
  update->vacancy = vacancy;
  const auto tell = [&](NodeId node) -> Task<> { co_await messenger.send(node, *update); };
  auto telling = messenger.visit_live(neighbours, tell);
  co_await telling;
}

CacheDigest own_digest(Cluster& cluster) {
  auto digest = cluster.placement->digest();
  digest.link_cost = cluster.membership[cluster.membership.self()].link_cost;
  return digest;
}

DigestNews answer(Cluster& cluster, const CallForDigestNews& call) {
  DigestNews news{cluster.placement->journal.sequence()};
  if (call.sequence != news.sequence) news.digest = own_digest(cluster);
  return news;
}

}  // namespace structcache::server
