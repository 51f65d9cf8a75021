#include "server/cluster/cluster.hpp"

#include <random>

#include "config/secret.hpp"
#include "server/cluster/purge_file.hpp"

namespace structcache::server {
namespace {

std::uint64_t new_purge_author() {
  constexpr int random_bits = 20;
  const std::uint64_t now = wall_time().time_since_epoch().count();
  return now << random_bits | std::random_device()() % (1U << random_bits);
}

bool can_keep_books(const Cluster* earlier, const config::Settings& settings) {
  return earlier != nullptr && earlier->settings.cluster.placement == settings.cluster.placement &&
         earlier->settings.cluster.last_references == settings.cluster.last_references &&
         earlier->settings.cache.size == settings.cache.size;
}

}  // namespace

ClusterMemory::ClusterMemory(const config::Settings& settings) : purges(new_purge_author()) {
  if (!settings.cache.dir.empty()) load_purges(purges, settings.cache.dir);
}

Cluster::Cluster(SharedCache& shared_cache, Hints& not_xml, Connector& shared_connector,
                 ClusterMemory& lasting, const Cluster* earlier)
    : settings(shared_cache.settings),
      has_siblings(uses_siblings(settings.cluster.placement)),
      cache(shared_cache),
      connector(shared_connector),
      memory(lasting),
      seal(config::read_secret("cluster.secret", settings.cluster.secret,
                               settings.cluster.secret_file),
           settings.node),
      roster(settings, earlier ? &earlier->roster : nullptr),
      neighbourhood(roster),
      holdings(can_keep_books(earlier, settings)
                   ? earlier->holdings
                   : std::make_shared<Holdings>(settings, cache.store)),
      not_xml_(not_xml),
      mirrored_origin_(
          settings.cluster.second_server ? settings.cluster.second_server->origin.text() : ""),
      has_new_holdings_(!can_keep_books(earlier, settings)) {
  cache.placer = holdings.get();
}

void Cluster::take_charge() {
  if (has_new_holdings_) holdings->take_charge();
}

Hop Cluster::hop_to(NodeId node) const {
  auto& peer = roster[node];
  const auto timeout = settings.cluster.peer_timeout;
  return {.name = peer.name,
          .address = peer.address,
          .has_tls = settings.cluster.tls,
          .connect_timeout = timeout,
          .is_lost = [&peer, timeout](Duration silence) { return peer.is_lost(silence, timeout); }};
}

// A plan outlasts an epoch that is late, and the choice of a new leader.
void Cluster::follow(const Instructions& instructions) const {
  holdings->follow(instructions,
                   wall_time() + 3 * settings.cluster.epoch + 2 * settings.cluster.peer_timeout);
}

PurgeLog::Apply Cluster::purger() {
  return [this](const core::Purge& purge) {
    not_xml_.forget_all();
    cache.drop(purge);
    for (const auto& url : memory.redirects.take(purge)) cache.invalidate(url);
  };
}

}  // namespace structcache::server
