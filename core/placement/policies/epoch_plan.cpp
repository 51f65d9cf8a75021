#include "core/placement/policies/epoch_plan.hpp"

#include <algorithm>
#include <unordered_map>

#include "core/placement/siblings/sibling_plan.hpp"

namespace structcache::core::placement {
namespace {

constexpr std::size_t max_gifts_per_node = 1024;

class Gifts {
 public:
  Gifts(std::vector<Assignment>& all, const Topology& topology, std::span<const Summary> summaries)
      : all_(all), topology_(topology) {
    for (NodeId node = 0; node < summaries.size(); ++node) {
      for (const auto object : summaries[node].held) holders_[object].push_back(node);
      if (!summaries[node].demands.empty()) entrances_.push_back(node);
    }
  }

  void arrange(ObjectKey object, NodeId to, bool may_wait) {
    const auto& holders = holders_[object];
    if (std::ranges::binary_search(holders, to)) return;
    if (!holders.empty()) {
      give(std::ranges::min(holders, {}, [&](NodeId from) { return topology_.distance(from, to); }),
           {object, to});
      return;
    }
    for (const auto entrance : may_wait ? entrances_ : std::span<const NodeId>()) {
      if (entrance != to && !topology_.is_above(to, entrance)) give(entrance, {object, to});
    }
  }

 private:
  void give(NodeId from, Assignment::Gift gift) {
    if (all_[from].gifts.size() < max_gifts_per_node) all_[from].gifts.push_back(gift);
  }

  std::vector<Assignment>& all_;
  const Topology& topology_;
  std::unordered_map<ObjectKey, std::vector<NodeId>> holders_;
  std::vector<NodeId> entrances_;
};

}  // namespace

std::vector<Assignment> plan_epoch(Mode mode, const Topology& topology,
                                   std::vector<Summary> summaries, const PlanOptions& options) {
  const bool is_tree = mode == Mode::tree;
  for (auto& summary : summaries) {
    std::erase_if(summary.demands, [&](const ObjectDemand& demand) {
      return demand.size == 0 || (!is_tree && demand.size > max_gift_bytes);
    });
    if (summary.demands.size() > options.most_objects)
      keep_hottest(summary.demands, options.most_objects);
  }
  const auto plan = is_tree ? make_plan(topology, summaries, options)
                            : plan_siblings(mode == Mode::greedy ? place_greedily : place_amortized,
                                            topology, summaries, options);
  std::vector<Assignment> all(topology.size());
  for (NodeId node = 0; node < all.size(); ++node) all[node].orders = plan.orders_for(node);
  if (is_tree && (!options.limit || options.limit->rule != CopyLimit::Rule::exactly)) return all;

  Gifts gifts(all, topology, summaries);
  for (NodeId node = 0; node < all.size(); ++node) {
    for (const auto& copy : plan.copies[node]) gifts.arrange(copy.object, node, !is_tree);
  }
  return all;
}

}  // namespace structcache::core::placement
