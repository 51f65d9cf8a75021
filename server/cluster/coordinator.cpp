#include "server/cluster/coordinator.hpp"

#include "core/store/record.hpp"
#include "server/cluster/catch_up.hpp"
#include "server/cluster/placing/planning.hpp"
#include "server/cluster/purge_file.hpp"
#include "server/log/log.hpp"

namespace structcache::server {
namespace {

constexpr Duration coordinator_tick{50};
constexpr std::size_t max_idle_to_peers = 64;
// Advice outlasts an epoch that is late or lost.
constexpr int epochs_per_digest = 3;

}  // namespace

Coordinator::Coordinator(Cluster& cluster, Workers& workers)
    : cluster_(cluster), workers_(workers), messenger_(cluster, max_idle_to_peers) {
  const auto& settings = cluster.settings.cluster;
  // A node that has been away asks at once what it has missed.
  for (const auto node : cluster.membership.neighbours()) cluster.membership[node].suspect();
  loop_.on_tick([this] { messenger_.close_idle_connections(); });
  loop_.post([this, &settings] {
    spawn(keep_purge_gate(cluster_, messenger_));
    spawn(repeat(coordinator_tick, &Coordinator::start_probes));
    if (!cluster_.settings.cache.dir.empty())
      spawn(repeat(10 * coordinator_tick, &Coordinator::save_purges_if_changed));
    if (cluster_.has_siblings) spawn(repeat(settings.epoch, &Coordinator::collect_digests));
    if (core::placement::uses_plans(settings.placement))
      spawn(repeat(settings.epoch, &Coordinator::lead_epoch));
    spawn(repeat(coordinator_tick, &Coordinator::send_migrations));
  });
  thread_ = std::jthread([this] { loop_.run(); });
}

Coordinator::~Coordinator() {
  messenger_.stop();
  loop_.stop();
}

Task<> Coordinator::repeat(Duration pause, Task<> (Coordinator::*step)()) {
  while (!messenger_.is_stopping()) {
    try {
      co_await (this->*step)();
    } catch (const std::exception& error) {
      log_warning(std::string("a step of coordination was left out: ") + error.what());
    }
    for (auto left = pause; left > Duration::zero() && !messenger_.is_stopping();
         left -= coordinator_tick) {
      co_await sleep_for(std::min(left, coordinator_tick));
    }
  }
}

Task<> Coordinator::start_probes() {
  const auto& membership = cluster_.membership;
  const auto superior = membership.superior();
  for (const auto node : membership.others()) {
    if (membership[node].begin_probe(node == superior, cluster_.settings.cluster.peer_timeout,
                                     cluster_.clock.steady()))
      spawn(probe(node));
  }
  co_return;
}

Task<> Coordinator::probe(NodeId node) {
  const Ping ping;
  const auto pong = co_await messenger_.send(node, ping);
  cluster_.membership[node].end_probe();
  if (!pong) co_return;
  cluster_.membership.learn_link_cost(node, pong->link_cost);
  if (pong->purge_mark != cluster_.memory.purges.mark())
    co_await exchange_purges(cluster_, messenger_, node);
}

Task<> Coordinator::save_purges_if_changed() {
  const auto& log = cluster_.memory.purges;
  const auto mark = log.mark();
  if (mark == saved_mark_) co_return;
  const auto all = log.news_for({});
  // This covers nothing, and ends once the disk has been through all that came before it.
  auto barrier = cluster_.cache.purge({});
  co_await barrier;
  const auto save = [&] { save_purges(all, cluster_.settings.cache.dir); };
  if (!all.latest.empty()) co_await workers_.run(save);
  saved_mark_ = mark;
}

Task<> Coordinator::collect_digests() {
  const auto ask = [this](NodeId node) -> Task<> {
    const CallForDigest call;
    auto digest = co_await messenger_.send(node, call);
    if (!digest) co_return;
    cluster_.membership.learn_link_cost(node, digest->link_cost);
    const auto& settings = cluster_.settings.cluster;
    cluster_.neighbourhood.learn(
        node, std::move(*digest),
        cluster_.clock.steady() + epochs_per_digest * settings.epoch + settings.peer_timeout);
  };
  auto round = messenger_.visit_live(cluster_.membership.neighbours(), ask);
  co_await round;
}

Task<> Coordinator::lead_epoch() {
  const auto& membership = cluster_.membership;
  if (membership.superior()) co_return;

  std::vector<core::placement::Summary> summaries(membership.size());
  summaries[membership.self()] =
      cluster_.placement->summarise(cluster_.settings.cluster.summary_objects);
  const auto ask = [&](NodeId node) -> Task<> {
    const CallForReport call;
    auto report = co_await messenger_.send(node, call);
    if (!report) co_return;
    membership.learn_link_cost(node, report->link_cost);
    summaries[node] = std::move(report->summary);
  };
  auto asking = messenger_.visit_live(membership.others(), ask);
  co_await asking;
  if (messenger_.is_stopping()) co_return;

  std::vector<Instructions> plan;
  const auto solve = [&] {
    plan = plan_epoch(cluster_.settings, membership.measured_topology(), std::move(summaries));
  };
  const WorkOrder order{WorkClass::bulk};
  co_await workers_.run(solve, order);

  cluster_.follow(plan[membership.self()]);
  const auto tell = [&](NodeId node) -> Task<> { co_await messenger_.send(node, plan[node]); };
  auto telling = messenger_.visit_live(membership.others(), tell);
  co_await telling;
}

Task<> Coordinator::send_migrations() {
  auto& neighbourhood = cluster_.neighbourhood;
  while (const auto migration = cluster_.placement->next_migration()) {
    const auto body = joined_body(migration->body);
    const auto object = object_key(migration->key);
    const auto last_use = migration->last_use.time_since_epoch().count();
    Offer offer{.key = migration->key.text(),
                .purge_mark = cluster_.memory.purges.mark(),
                .last_use = static_cast<std::uint64_t>(last_use)};
    const auto& version = *migration->version;
    if (!body || !cluster_.cache.store().is_current(migration->key, version.id) ||
        version.freshness.time_to_live(cluster_.clock.now()) <= Duration::zero())
      continue;

    auto node = cluster_.membership.topology().find(migration->to);
    if (migration->to.empty()) {
      const auto host = neighbourhood.host_for(
          {object, footprint(migration->key, version.head.fields, migration->body.size()),
           last_use},
          migration->group);
      if (!host) continue;
      node = host->cache;
      offer.group = host->group;
      offer.miss_cost =
          neighbourhood.miss_cost(host->group) * cluster_.weight_of(migration->body.size());
    }
    if (!node || cluster_.membership[*node].is_down()) continue;
    offer.version = encode_version(version);
    offer.body = body->view();
    const auto vacancy = co_await messenger_.send(*node, offer);
    if (vacancy) neighbourhood.learn(*node, object, *vacancy);
  }
}

}  // namespace structcache::server
