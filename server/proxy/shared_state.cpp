#include "server/proxy/shared_state.hpp"

#include <random>

#include <fmt/format.h>

#include "config/secret.hpp"
#include "server/access/reach.hpp"
#include "server/cluster/copies.hpp"
#include "server/net/loop.hpp"
#include "server/proxy/target.hpp"

namespace structcache::server {
namespace {

// For each class of work. With one, a single job would hold up all others of its class.
constexpr std::size_t min_workers = 2;

core::LoopMark new_loop_mark(const std::string& node) {
  std::random_device random;
  return {node, fmt::format("{:08x}{:08x}", random(), random())};
}

TieredCache::Options cache_options(const config::Settings& settings) {
  const auto& cache = settings.cache;
  return {cache.size, cache.object_policy, settings.limits.work_memory, cache.dir, cache.disk_size};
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

// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): each member needs those before it.
struct SharedState::Lasting {
  explicit Lasting(const config::Settings& settings)
      : loop_mark(new_loop_mark(settings.node)),
        access_log(settings.log.access, settings.log.format),
        workers(std::max(min_workers, usable_cores()), settings.limits.queued_work),
        cache(cache_options(settings), workers),
        engine(core::make_engine(settings.cache.xml_policy, cache.store())),
        fetches(cache, Clock::system()),
        queries(*engine, workers, Clock::system()),
        cluster(settings) {
    cluster.copies_of = [this](std::string url) {
      return find_copies(cache, *engine, workers, std::move(url));
    };
  }
  Lasting(const Lasting&) = delete;
  ~Lasting() { workers.stop(); }

  const core::LoopMark loop_mark;
  AccessLog access_log;
  Workers workers;
  TieredCache cache;
  const std::unique_ptr<core::Engine> engine;
  SharedFetches fetches;
  SharedQueries queries;
  ClusterMemory cluster;
};

SharedState::SharedState(config::Settings all_settings, std::vector<SocketAddress> listeners,
                         const SharedState* earlier)
    : lasting_(earlier ? earlier->lasting_ : std::make_shared<Lasting>(all_settings)),
      settings(std::move(all_settings)),
      loop_mark(lasting_->loop_mark),
      access(settings, std::move(listeners), interface_addresses()),
      users(load_users(settings)),
      admin_token(config::read_secret("access.admin_token", settings.access.admin_token,
                                      settings.access.admin_token_file)),
      api(settings, earlier ? &earlier->api : nullptr),
      tls(load_certificate(settings)),
      connector(settings, access, loop_mark.via_member()),
      workers(lasting_->workers),
      cache(lasting_->cache),
      fetches(lasting_->fetches),
      queries(lasting_->queries),
      access_log(lasting_->access_log),
      cluster(settings.cluster.nodes.empty()
                  ? nullptr
                  : std::make_unique<Cluster>(settings, clock, cache, queries, connector,
                                              lasting_->cluster,
                                              earlier ? earlier->cluster.get() : nullptr)) {
  // Each pipeline parses the site again, and on a reload it would be too late to fail.
  const TargetParser checked(settings);
}

void SharedState::take_charge() {
  cache.resize(settings.cache.size, settings.cache.disk_size);
  cluster_memory().gate.set_in_force(cluster != nullptr);
  if (cluster) {
    cluster->take_charge();
  } else {
    cache.store().watch(nullptr);
    cache.listen(nullptr);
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
