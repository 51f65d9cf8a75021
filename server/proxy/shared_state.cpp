#include "server/proxy/shared_state.hpp"

#include <random>

#include <fmt/format.h>

#include "config/secret.hpp"
#include "server/access/reach.hpp"
#include "server/net/loop.hpp"
#include "server/proxy/target.hpp"

namespace structcache::server {
namespace {

// With fewer, a couple of slow queries would hold up all the quick ones.
constexpr std::size_t min_workers = 4;

// Two proxies may well have one name, so the name alone cannot reveal a loop.
std::string via_member(std::string_view node) {
  std::random_device random;
  return fmt::format("{} ({:08x}{:08x})", node, random(), random());
}

std::unique_ptr<Users> load_users(const config::Settings& settings) {
  if (settings.access.users_file.empty()) return nullptr;
  return std::make_unique<Users>(settings.access.users_file, settings.limits.queued_work);
}

std::optional<TlsContext> load_certificate(const config::Settings& settings) {
  const bool is_for_peers = settings.cluster.tls && !settings.cluster.nodes.empty();
  if (!settings.tls.listen && !is_for_peers) return std::nullopt;
  return TlsContext::for_server(settings.tls.certificate, settings.tls.key);
}

}  // namespace

struct SharedState::Lasting {
  explicit Lasting(const config::Settings& settings)
      : via(via_member(settings.node)),
        queries(std::max(min_workers, usable_cores()), settings.limits.queued_work),
        access_log(settings.log.access, settings.log.format),
        cluster(settings) {}

  const std::string via;
  SharedQueries queries;
  AccessLog access_log;
  ClusterMemory cluster;
};

SharedState::SharedState(config::Settings all_settings, std::vector<SocketAddress> listeners,
                         const SharedState* earlier)
    : lasting_(earlier ? earlier->lasting_ : std::make_shared<Lasting>(all_settings)),
      settings(std::move(all_settings)),
      via(lasting_->via),
      access(settings, std::move(listeners), interface_addresses()),
      users(load_users(settings)),
      admin_token(config::read_secret("access.admin_token", settings.access.admin_token,
                                      settings.access.admin_token_file)),
      tls(load_certificate(settings)),
      connector(settings, access, via),
      cache(settings, earlier ? &earlier->cache : nullptr),
      queries(lasting_->queries),
      access_log(lasting_->access_log),
      cluster(settings.cluster.nodes.empty()
                  ? nullptr
                  : std::make_unique<Cluster>(cache, queries.not_xml, connector, lasting_->cluster,
                                              earlier ? earlier->cluster.get() : nullptr)) {
  // Each pipeline parses the site again, and on a reload it would be too late to fail.
  const TargetParser checked(settings);
}

void SharedState::take_charge() {
  cache.apply_budgets();
  if (cluster) {
    cluster->take_charge();
  } else {
    cache.store.watch_bodies(nullptr);
  }
}

ClusterMemory& SharedState::cluster_memory() const {
  return lasting_->cluster;
}

std::uint64_t SharedState::coordination_bytes() const {
  return cluster_memory().coordination_bytes;
}

double SharedState::fetch_cost() const {
  return cluster_memory().fetch_cost;
}

}  // namespace structcache::server
