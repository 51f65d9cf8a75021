#include "server/cluster/placing/planning.hpp"

#include "core/eviction/cost_model.hpp"
#include "core/placement/siblings/layout.hpp"

namespace structcache::server {
namespace {

using core::placement::Hierarchy;
using core::placement::NodeId;
using core::placement::Summary;
using NodesByObject = std::unordered_map<core::ObjectKey, std::vector<NodeId>>;

constexpr std::size_t max_gifts_per_node = 256;

std::vector<Instructions> plan_tree(const config::Settings& settings,
                                    const core::placement::Topology& topology,
                                    std::span<const Summary> summaries) {
  using enum core::placement::CopyLimit::Rule;
  const auto& cluster = settings.cluster;
  core::placement::PlanOptions options{
      .most_objects = cluster.summary_objects,
      .min_gain = cluster.min_gain,
      .cost_model = core::cost_model_named(settings.cache.cost_model)};
  if (cluster.copies)
    options.limit = {cluster.copies->is_exact ? exactly : at_most, cluster.copies->count};
  const auto plan = make_plan(topology, summaries, options);
  std::vector<Instructions> all(topology.size());
  for (NodeId node = 0; node < all.size(); ++node) all[node].orders = plan.orders_for(node);
  return all;
}

// A copy's worth is the distance to the next one, which GreedyDual takes for its cost.
std::vector<Instructions> plan_siblings(const config::Settings& settings,
                                        const Hierarchy& hierarchy,
                                        std::span<const Summary> summaries) {
  const auto layout = settings.cluster.placement == "greedy"
                          ? place_greedily(hierarchy, summaries)
                          : place_amortized(hierarchy, summaries);
  NodesByObject copies;
  for (NodeId node = 0; node < layout.size(); ++node) {
    for (const auto object : layout[node]) copies[object].push_back(node);
  }
  std::vector<Instructions> all(layout.size());
  for (NodeId node = 0; node < layout.size(); ++node) {
    for (const auto object :
         std::span(layout[node])
             .first(std::min(layout[node].size(), settings.cluster.summary_objects))) {
      auto distance = hierarchy.miss_penalty();
      for (const auto other : copies[object]) {
        if (other != node) distance = std::min(distance, hierarchy.distance(node, other));
      }
      all[node].orders.copies.push_back({object, distance});
    }
  }
  return all;
}

// A planned copy may be for a node that the object's requests never pass.
void add_gifts(std::vector<Instructions>& all, const core::placement::Topology& topology,
               const Hierarchy& hierarchy, std::span<const Summary> summaries) {
  NodesByObject holders;
  for (NodeId node = 0; node < summaries.size(); ++node) {
    for (const auto object : summaries[node].held) holders[object].push_back(node);
  }
  for (NodeId node = 0; node < all.size(); ++node) {
    for (const auto& copy : all[node].orders.copies) {
      const auto& donors = holders[copy.object];
      if (donors.empty() || std::ranges::binary_search(donors, node)) continue;
      auto& gifts = all[std::ranges::min(donors, {}, [&](NodeId donor) {
                      return hierarchy.distance(node, donor);
                    })].gifts;
      if (gifts.size() < max_gifts_per_node) gifts.push_back({copy.object, topology.name(node)});
    }
  }
}

}  // namespace

std::vector<Instructions> plan_epoch(const config::Settings& settings,
                                     const core::placement::Topology& topology,
                                     std::vector<Summary> summaries) {
  const auto& cluster = settings.cluster;
  for (auto& summary : summaries) {
    core::keep_hottest(summary.demands, cluster.summary_objects);
    std::erase_if(summary.demands, [](const auto& demand) { return demand.size == 0; });
  }
  const auto hierarchy = Hierarchy::of(topology);
  const bool is_tree = cluster.placement == "tree";
  auto all = is_tree ? plan_tree(settings, topology, summaries)
                     : plan_siblings(settings, hierarchy, summaries);
  if (!is_tree || (cluster.copies && cluster.copies->is_exact))
    add_gifts(all, topology, hierarchy, summaries);
  return all;
}

}  // namespace structcache::server
