#include "core/simulation/replay/coordinated_caches.hpp"

#include <algorithm>
#include <utility>

namespace structcache::core::simulation {

using placement::Asker;
using placement::PlacementPolicy;

CoordinatedCaches::CoordinatedCaches(const TreeScheme& scheme, const TreeSetup& setup)
    : EnRouteCaches(setup), mode_(scheme.mode) {
  if (uses_plans(mode_)) epochs_.emplace(setup.epoch);
  if (hands_over(mode_)) hierarchy_ = placement::Hierarchy::of(setup.topology);
  for (const auto capacity : setup.sites.capacities) {
    auto estimator = estimator_for(setup.workload, capacity);
    estimator.half_life = setup.half_life.value_or(estimator.half_life);
    estimator.last_references = scheme.last_references;
    nodes_.push_back({make_placement_policy(mode_, capacity, estimator)});
    if (uses_siblings(mode_))
      nodes_.back().neighbours = setup.topology.neighbours_of(nodes_.size() - 1);
  }
}

Outcome CoordinatedCaches::serve(const Request& request) {
  if (epochs_ && epochs_->begins_epoch(request.time)) replan(request.time);
  auto outcome = EnRouteCaches::serve(request);
  outcome.moves = std::exchange(moves_, 0);
  return outcome;
}

bool CoordinatedCaches::look_up(NodeId node, const Request& request, bool is_entrance) {
  nodes_[node].policy->count_request(request.object, is_entrance ? Asker::client : Asker::peer,
                                     request.time);
  return holds(node, request.object);
}

std::optional<placement::NodeId> CoordinatedCaches::sibling_for(NodeId entrance,
                                                                const Request& request) {
  const auto& topology = setup().topology;
  const auto& neighbours = nodes_[entrance].neighbours;
  const auto holder =
      std::ranges::find_if(neighbours, [&](NodeId node) { return holds(node, request.object); });
  if (holder == neighbours.end() || topology.is_above(*holder, entrance) ||
      topology.distance(entrance, *holder) > topology.to_nearer_server(entrance).distance[entrance])
    return std::nullopt;
  return *holder;
}

void CoordinatedCaches::deliver(const Request& request, const Trip& trip) {
  bids_.clear();
  for (const auto& miss : trip.misses)
    bids_.push_back(nodes_[miss.node].policy->bid(request.object, miss.link_cost, request.time));
  const auto keepers = nodes_.front().policy->choose(bids_, trip.size, trip.weight);
  double to_copy = 0;
  for (auto i = trip.misses.size(); i-- > 0;) {
    const auto node = trip.misses[i].node;
    to_copy += trip.misses[i].link_cost;
    const auto wish = nodes_[node].policy->consider(
        {request.object, trip.size, i == 0 ? Asker::client : Asker::peer,
         std::ranges::binary_search(keepers, i)},
        request.time);
    if (wish == PlacementPolicy::Wish::keep)
      keep(node, {request.object, std::exchange(to_copy, 0) * trip.weight, request.time});
  }
  while (const auto gift = nodes_[trip.misses.front().node].gifts.extract(request.object))
    give(gift.mapped(), request.object, request.time);
}

bool CoordinatedCaches::holds(NodeId node, ObjectKey object) const {
  return nodes_[node].policy->holds(object);
}

bool CoordinatedCaches::has_room(NodeId node, std::size_t size) const {
  return nodes_[node].policy->vacancy().room >= size;
}

std::optional<placement::Neighbours::Coldest> CoordinatedCaches::coldest(NodeId node,
                                                                         std::size_t size) {
  return nodes_[node].policy->vacancy().coldest_for(size);
}

void CoordinatedCaches::keep(NodeId node, const Copy& copy) {
  const auto& sizes = setup().workload.sizes;
  std::vector<std::pair<placement::Host, Copy>> arriving = {
      {{node, hierarchy_ ? hierarchy_->group_of(node) : 0}, copy}};
  while (!arriving.empty()) {
    const auto [host, next] = arriving.back();
    arriving.pop_back();
    const auto victims = nodes_[host.cache].policy->keep(next.object, sizes[next.object],
                                                         next.miss_cost, next.last_use);
    if (!hierarchy_) return;
    for (const auto& [object, last_use] : victims) {
      const auto other =
          find_host(*hierarchy_, host.group,
                    {object, sizes[object], last_use.time_since_epoch().count()}, *this);
      if (!other || object == next.object) continue;
      const auto weight = miss_cost(setup().plan.cost_model, {.bytes = sizes[object]});
      arriving.push_back(
          {*other, {object, hierarchy_->miss_cost(other->group) * weight, last_use}});
      ++moves_;
    }
  }
}

void CoordinatedCaches::give(NodeId to, ObjectKey object, TimePoint now) {
  if (holds(to, object)) return;
  keep(to, {object, 1, now});
  ++moves_;
}

void CoordinatedCaches::replan(TimePoint now) {
  const auto& options = setup().plan;
  std::vector<placement::Summary> summaries;
  summaries.reserve(nodes_.size());
  for (const auto& node : nodes_)
    summaries.push_back(node.policy->summarise(options.most_objects, now));
  const auto plan = plan_epoch(mode_, setup().topology, std::move(summaries), options);
  std::vector<placement::Assignment::Gift> leaving;
  for (NodeId node = 0; node < nodes_.size(); ++node) {
    nodes_[node].gifts.clear();
    for (const auto& gift : plan[node].gifts) {
      if (holds(node, gift.object)) {
        leaving.push_back(gift);
      } else {
        nodes_[node].gifts.emplace(gift.object, gift.to);
      }
    }
    nodes_[node].policy->follow(plan[node].orders, now, epochs_->end());
  }
  for (const auto& gift : leaving) give(gift.to, gift.object, now);
}

}  // namespace structcache::core::simulation
