#include "server/cluster/coordinator.hpp"

#include "core/store/record.hpp"
#include "server/cluster/placing/planning.hpp"
#include "server/cluster/purge_file.hpp"
#include "server/report/log.hpp"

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
  for (const auto node : cluster.roster.neighbours()) cluster.roster[node].suspect();
  loop_.on_tick([this] { messenger_.close_idle_connections(); });
  loop_.post([this, &settings] {
    spawn(repeat(coordinator_tick, &Coordinator::start_probes));
    if (cluster_.cache.disk)
      spawn(repeat(10 * coordinator_tick, &Coordinator::save_purges_if_changed));
    if (cluster_.has_siblings) spawn(repeat(settings.epoch, &Coordinator::collect_digests));
    if (uses_plans(settings.placement)) spawn(repeat(settings.epoch, &Coordinator::lead_epoch));
    spawn(repeat(coordinator_tick, &Coordinator::send_parcels));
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
  const auto& roster = cluster_.roster;
  const auto superior = roster.superior();
  for (const auto node : roster.others()) {
    if (roster[node].begin_probe(node == superior, cluster_.settings.cluster.peer_timeout,
                                 uptime()))
      spawn(probe(node));
  }
  co_return;
}

Task<> Coordinator::probe(NodeId node) {
  const Ping ping;
  const auto pong = co_await messenger_.send(node, ping);
  cluster_.roster[node].end_probe();
  if (!pong) co_return;
  cluster_.roster.learn_link_cost(node, pong->link_cost);
  if (pong->purge_mark != cluster_.memory.purges.mark()) co_await exchange_purges(node);
}

Task<> Coordinator::exchange_purges(NodeId node) {
  auto& log = cluster_.memory.purges;
  const auto opening = log.opening();
  const auto theirs = co_await messenger_.send(node, opening);
  if (!theirs) co_return;
  log.learn(*theirs, cluster_.purger());
  const auto ours = log.news_for(theirs->latest);
  if (ours.latest != theirs->latest) co_await messenger_.send(node, ours);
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
    cluster_.roster.learn_link_cost(node, digest->link_cost);
    const auto& settings = cluster_.settings.cluster;
    cluster_.neighbourhood.learn(
        node, std::move(*digest),
        uptime() + epochs_per_digest * settings.epoch + settings.peer_timeout);
  };
  auto round = messenger_.visit_live(cluster_.roster.neighbours(), ask);
  co_await round;
}

Task<> Coordinator::lead_epoch() {
  const auto& roster = cluster_.roster;
  if (roster.superior()) co_return;

  std::vector<core::placement::Summary> summaries(roster.size());
  summaries[roster.self()] =
      cluster_.holdings->summarise(cluster_.settings.cluster.summary_objects);
  const auto ask = [&](NodeId node) -> Task<> {
    const CallForReport call;
    auto report = co_await messenger_.send(node, call);
    if (!report) co_return;
    roster.learn_link_cost(node, report->link_cost);
    summaries[node] = std::move(report->summary);
  };
  auto asking = messenger_.visit_live(roster.others(), ask);
  co_await asking;
  if (messenger_.is_stopping()) co_return;

  std::vector<Instructions> plan;
  const auto solve = [&] {
    plan = plan_epoch(cluster_.settings, roster.measured_topology(), std::move(summaries));
  };
  co_await workers_.run(solve);

  cluster_.follow(plan[roster.self()]);
  const auto tell = [&](NodeId node) -> Task<> { co_await messenger_.send(node, plan[node]); };
  auto telling = messenger_.visit_live(roster.others(), tell);
  co_await telling;
}

Task<> Coordinator::send_parcels() {
  auto& neighbourhood = cluster_.neighbourhood;
  while (const auto parcel = cluster_.holdings->next_parcel()) {
    const auto object = object_key(parcel->key);
    const auto last_use = parcel->last_use.time_since_epoch().count();
    Offer offer{.key = parcel->key,
                .purge_mark = cluster_.memory.purges.mark(),
                .last_use = static_cast<std::uint64_t>(last_use)};
    const auto& version = *parcel->version;
    if (!cluster_.cache.store.is_current(parcel->key, version.id) ||
        version.freshness.time_to_live(wall_time()) <= Duration::zero())
      continue;

    auto node = cluster_.roster.topology().find(parcel->to);
    if (parcel->to.empty()) {
      const auto host = neighbourhood.host_for(
          {object, footprint(parcel->key, version.head.fields, parcel->body.size()), last_use},
          parcel->group);
      if (!host) continue;
      node = host->cache;
      offer.group = host->group;
      offer.miss_cost =
          neighbourhood.miss_cost(host->group) * cluster_.weight_of(parcel->body.size());
    }
    if (!node || cluster_.roster[*node].is_down()) continue;
    offer.version = encode_version(version);
    offer.body = parcel->body.view();
    const auto vacancy = co_await messenger_.send(*node, offer);
    if (vacancy) neighbourhood.learn(*node, object, *vacancy);
  }
}

}  // namespace structcache::server
