#include "server/cluster/coordinator.hpp"

#include "server/cluster/catch_up.hpp"
#include "server/cluster/digests.hpp"
#include "server/cluster/migration.hpp"
#include "server/cluster/page_transfer.hpp"
#include "server/cluster/purge_file.hpp"
#include "server/log/log.hpp"

namespace structcache::server {
namespace {

constexpr Duration coordinator_tick{50};
constexpr std::size_t max_idle_to_peers = 64;

std::vector<Instructions> instructions_for(const config::Settings& settings,
                                           core::placement::Mode mode,
                                           const core::placement::Topology& topology,
                                           std::vector<core::placement::Summary> summaries) {
  using enum core::placement::CopyLimit::Rule;
  const auto& cluster = settings.cluster;
  core::placement::PlanOptions options{
      .most_objects = cluster.summary_objects,
      .min_gain = cluster.min_gain,
      .cost_model = core::cost_model_named(settings.cache.cost_model)};
  if (cluster.copies)
    options.limit = {cluster.copies->is_exact ? exactly : at_most, cluster.copies->count};
  std::vector<Instructions> all;
  for (auto& [orders, gifts] : plan_epoch(mode, topology, std::move(summaries), options)) {
    all.push_back({std::move(orders)});
    for (const auto& gift : gifts)
      all.back().gifts.push_back({gift.object, topology.name(gift.to)});
  }
  return all;
}

Task<> try_step(const std::function<Task<>()>& step) {
  try {
    co_await step();
  } catch (const std::exception& error) {
    log_warning(std::string("a step of coordination was left out: ") + error.what());
  }
}

}  // namespace

Coordinator::Coordinator(Cluster& cluster)
    : cluster_(cluster), messenger_(cluster, max_idle_to_peers) {
  // A node that has been away asks at once what it has missed.
  for (const auto node : cluster.membership.neighbours()) cluster.membership[node].suspect();
  loop_.on_tick([this] { messenger_.close_idle_connections(); });
  loop_.post([this] { start_steps(); });
  thread_ = std::jthread([this] { loop_.run(); });
}

Coordinator::~Coordinator() {
  messenger_.stop();
  loop_.stop();
}

void Coordinator::start_steps() {
  const auto epoch = cluster_.settings.cluster.epoch;
  auto& placement = *cluster_.placement;
  const auto errand = [this](Task<> (*step)(Cluster&, Messenger&)) {
    return std::bind_front(step, std::ref(cluster_), std::ref(messenger_));
  };
  spawn(keep_purge_gate(cluster_, messenger_));
  spawn(repeat(coordinator_tick, [this] { return start_probes(); }));
  if (!cluster_.settings.cache.dir.empty())
    spawn(repeat(10 * coordinator_tick, [this] { return save_purges_if_changed(); }));
  if (placement.is_of_disk())
    spawn(repeat(coordinator_tick, [&placement] { return placement.survey_disk(); }));
  if (cluster_.has_siblings) {
    spawn(repeat(epoch, errand(collect_digests)));
    spawn(repeat_on(placement.doorbell(), errand(publish_changes)));
  }
  if (uses_plans(cluster_.mode)) spawn(repeat(epoch, [this] { return lead_epoch(); }));
  spawn(repeat_on(placement.migrations.doorbell, errand(send_migrations)));
  spawn(repeat_on(cluster_.documents->doorbell, errand(fetch_wanted_pages)));
}

Task<> Coordinator::repeat_on(Doorbell& doorbell, Step step) {
  while (!messenger_.is_stopping()) {
    co_await try_step(step);
    co_await doorbell.wait(coordinator_tick);
  }
}

Task<> Coordinator::repeat(Duration pause, Step step) {
  while (!messenger_.is_stopping()) {
    co_await try_step(step);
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
  if (!all.latest.empty()) co_await cluster_.workers.run(save);
  saved_mark_ = mark;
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
    plan = instructions_for(cluster_.settings, cluster_.mode, membership.measured_topology(),
                            std::move(summaries));
  };
  const WorkOrder order{WorkClass::bulk};
  co_await cluster_.workers.run(solve, order);

  cluster_.follow(plan[membership.self()]);
  const auto tell = [&](NodeId node) -> Task<> { co_await messenger_.send(node, plan[node]); };
  auto telling = messenger_.visit_live(membership.others(), tell);
  co_await telling;
}

}  // namespace structcache::server
