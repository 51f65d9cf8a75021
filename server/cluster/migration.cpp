#include "server/cluster/migration.hpp"

#include "core/store/record.hpp"

namespace structcache::server {
namespace {

Task<> read_from_disk(TieredCache& cache, Migration& migration) {
  auto reading = cache.read_from_disk(migration.key, Offer::max_body);
  auto held = co_await reading;
  // Without a plan it has been evicted, and was only left to be read.
  if (migration.to.empty()) cache.evict_from_disk(migration.key);
  if (!held) co_return;
  migration.version = held->version;
  migration.body = held->component.content;
}

Task<> send_migration(Cluster& cluster, Messenger& messenger, const Migration& migration) {
  const auto body = joined_body(migration.body);
  const auto object = object_key(migration.key);
  const auto last_use = migration.last_use.time_since_epoch().count();
  Offer offer{.key = migration.key.text(),
              .purge_mark = cluster.memory.purges.mark(),
              .last_use = static_cast<std::uint64_t>(last_use)};
  const auto& version = *migration.version;
  if (!body || body->size() > Offer::max_body ||
      !cluster.cache.store().is_current(migration.key, version.id) ||
      version.freshness.time_to_live(cluster.clock.now()) <= Duration::zero())
    co_return;

  auto& neighbourhood = cluster.neighbourhood;
  auto node = cluster.membership.topology().find(migration.to);
  if (migration.to.empty()) {
    const auto host = neighbourhood.host_for(
        {object, footprint(migration.key, version.head.fields, body->size()), last_use},
        migration.group);
    if (!host) co_return;
    node = host->cache;
    offer.group = host->group;
    offer.miss_cost = neighbourhood.miss_cost(host->group) * cluster.weight_of(body->size());
  } else if (node && std::ranges::count(neighbourhood.holders_of(object), *node) > 0) {
    co_return;
  }
  if (!node || cluster.membership[*node].is_down()) co_return;
  offer.version = encode_version(version);
  offer.body = body->view();
  const auto vacancy = co_await messenger.send(*node, offer);
  if (vacancy) neighbourhood.learn(*node, object, *vacancy);
}

}  // namespace

Task<> send_migrations(Cluster& cluster, Messenger& messenger) {
  while (auto migration = cluster.placement->migrations.pop()) {
    if (!migration->version) co_await read_from_disk(cluster.cache, *migration);
    if (migration->version) co_await send_migration(cluster, messenger, *migration);
  }
}

bool take_offer(Cluster& cluster, Offer offer) {
  auto version = core::decode_version(offer.version);
  if (!version) return false;
  // The id comes first, so that a purge from now on outdates it.
  version->id = cluster.cache.next_version_id();
  const core::CacheKey key(offer.key);
  // A node of the first release hands over its peers' answers too.
  if (offer.purge_mark != cluster.memory.purges.mark() || !key.view().answer_name().empty())
    return true;
  const auto now = cluster.clock.now();
  const Duration last_use(std::min<std::uint64_t>(offer.last_use, now.time_since_epoch().count()));
  cluster.placement->adopt({.key = key,
                            .version = std::make_shared<const core::Version>(std::move(*version)),
                            .body = core::Bytes(std::move(offer.body)),
                            .last_use = core::TimePoint(last_use),
                            .group = offer.group},
                           offer.miss_cost);
  return true;
}

}  // namespace structcache::server
