#include "server/cluster/cluster.hpp"

#include <random>

#include "config/secret.hpp"
#include "core/http/syntax.hpp"
#include "server/cluster/purge_file.hpp"
#include "server/log/log.hpp"
#include "server/query/stored_pages.hpp"

namespace structcache::server {
namespace {

std::uint64_t new_purge_author() {
  constexpr int random_bits = 20;
  const std::uint64_t now = wall_time().time_since_epoch().count();
  return now << random_bits | std::random_device()() % (1U << random_bits);
}

std::vector<std::string> secrets_of(const config::Settings::Cluster& cluster) {
  auto secrets = config::read_cluster_secrets(cluster.secret, cluster.secret_file);
  if (!secrets.remark.empty()) log_info(secrets.remark);
  return std::move(secrets.all);
}

// A plan or a digest outlasts an epoch that is late, and the choice of a new leader.
Duration lifetime_of_advice(const config::Settings::Cluster& cluster) {
  return 3 * cluster.epoch + 2 * cluster.peer_timeout;
}

bool can_keep_books(const Cluster* earlier, const config::Settings& settings) {
  return earlier != nullptr && earlier->settings.cluster.placement == settings.cluster.placement &&
         earlier->settings.cluster.last_references == settings.cluster.last_references &&
         earlier->settings.cache.cost_model == settings.cache.cost_model &&
         earlier->settings.cache.size == settings.cache.size &&
         earlier->settings.cache.disk_size == settings.cache.disk_size;
}

}  // namespace

ClusterMemory::ClusterMemory(const config::Settings& settings) : purges(new_purge_author()) {
  if (settings.cache.dir.empty()) {
    gate.start_open(wall_time());
  } else {
    load_purges(purges, settings.cache.dir);
  }
}

Cluster::Cluster(const config::Settings& all_settings, const Clock& its_clock,
                 TieredCache& its_cache, SharedQueries& queries, Connector& shared_connector,
                 ClusterMemory& lasting, const Cluster* earlier)
    : settings(all_settings),
      mode(core::placement::mode_named(settings.cluster.placement).value()),
      has_siblings(uses_siblings(mode)),
      reading(reading_under(settings)),
      clock(its_clock),
      cache(its_cache),
      engine(queries.engine),
      workers(queries.workers),
      connector(shared_connector),
      memory(lasting),
      signer(secrets_of(settings.cluster), settings.node),
      membership(settings, earlier ? &earlier->membership : nullptr),
      neighbourhood(membership, clock, lifetime_of_advice(settings.cluster)),
      placement(can_keep_books(earlier, settings)
                    ? earlier->placement
                    : std::make_shared<PlacementState>(settings, clock, cache)),
      documents(can_keep_books(earlier, settings)
                    ? earlier->documents
                    : std::make_shared<Documents>(settings, cache, engine, placement)),
      history_(queries.history),
      mirrored_origin_(
          settings.cluster.second_server ? settings.cluster.second_server->origin.text() : ""),
      has_new_placement_(!can_keep_books(earlier, settings)) {}

void Cluster::take_charge() {
  placement->set_distance_to_server(membership.distance_to_server(membership.way_to(false)));
  if (has_new_placement_) placement->take_charge();
  // New content of a document outdates the answers that peers gave from the old.
  cache.listen([&store = cache.store()](core::KeyView key, const core::Version& version) {
    if (version.variant == core::Variant())
      store.supersede_document(key, version.id, version.digest);
  });
}

Hop Cluster::hop_to(NodeId node) const {
  auto& peer = membership[node];
  const auto timeout = settings.cluster.peer_timeout;
  return {.name = peer.name,
          .address = peer.address,
          .has_tls = settings.cluster.tls,
          .connect_timeout = timeout,
          .is_lost = [&peer, timeout](Duration silence) { return peer.is_lost(silence, timeout); }};
}

bool Cluster::shows_hit(const core::Fields& reply) const {
  return std::ranges::any_of(reply.list("Cache-Status"), [this](std::string_view member) {
    const auto [node, parameters] = core::cut(member, ';');
    return parameters.starts_with("hit") && membership.topology().find(std::string(node));
  });
}

void Cluster::follow(const Instructions& instructions) const {
  placement->follow(instructions, clock.now() + lifetime_of_advice(settings.cluster));
}

PurgeLog::Apply Cluster::purger() {
  return [this](const core::Purge& purge) {
    history_.forget_failures(purge);
    cache.invalidate(purge);
    for (const auto& url : memory.redirects.take(purge)) cache.invalidate({url});
  };
}

}  // namespace structcache::server
