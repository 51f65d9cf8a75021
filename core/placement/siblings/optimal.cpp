// A layout's cost is the cost without copies, less rate x saving for each group and each object
// that the group holds. So one unit of flow is one copy. It descends from the top group to a cache,
// and the first unit of an object to enter a group earns that amount.

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/format.h>

#include "core/placement/siblings/flow.hpp"
#include "core/placement/siblings/layout.hpp"

namespace structcache::core::placement {
namespace {

std::size_t common_size(std::span<const ObjectDemand> demands) {
  const auto size = demands.empty() ? 1 : demands.front().size;
  for (const auto& demand : demands) {
    if (demand.size == size) continue;
    throw Error(
        fmt::format("the optimum needs objects of one size, but there are sizes of {} and {} bytes",
                    size, demand.size));
  }
  return size;
}

// An object has a vertex only in the groups that want it. To go anywhere else it joins its group's
// pool, which spreads over the caches within. That keeps the network as sparse as the demand.
class CopyFlow {
 public:
  CopyFlow(const Hierarchy& hierarchy, std::span<const Summary> summaries)
      : hierarchy_(hierarchy),
        demands_(demands_by_group(hierarchy, summaries)),
        groups_(demands_.size()) {
    const auto& all = demands_[Hierarchy::top];
    const auto size = common_size(all);
    std::size_t deepest = 0;
    for (GroupId group = 0; group < demands_.size(); ++group) {
      deepest = std::max(deepest, hierarchy.group(group).depth);
      for (const auto& demand : demands_[group]) {
        largest_earning_ = std::max(largest_earning_, demand.rate * hierarchy.saving(group));
      }
    }
    for (GroupId group = 0; group < demands_.size(); ++group) add_group(group);
    for (CacheId cache = 0; cache < summaries.size(); ++cache) {
      const auto group = hierarchy.group_of(cache);
      const auto levels_short = static_cast<double>(deepest - hierarchy.group(group).depth);
      network_.add_arc(groups_[group].pool, sink_,
                       std::min(summaries[cache].capacity / size, all.size()), levels_short * toll);
    }
  }

  Layout solve() {
    const auto flows = network_.cheapest_maximum_flow(source_, sink_);
    std::vector<std::vector<ObjectKey>> pools(groups_.size());
    for (GroupId group = 0; group < groups_.size(); ++group) {
      if (group != Hierarchy::top) {
        auto& above = pools[hierarchy_.group(group).parent];
        const auto taken = static_cast<std::ptrdiff_t>(flows[groups_[group].from_pool_above]);
        pools[group].assign(above.end() - taken, above.end());
        above.erase(above.end() - taken, above.end());
      }
      for (const auto& [object, entry] : groups_[group].objects) {
        pools[group].insert(pools[group].end(), flows[entry.to_pool], object);
      }
    }

    Layout layout;
    for (CacheId cache = 0; cache < hierarchy_.cache_count(); ++cache) {
      auto& objects = layout.emplace_back(std::move(pools[hierarchy_.group_of(cache)]));
      std::ranges::sort(objects);
      objects.erase(std::ranges::unique(objects).begin(), objects.end());
    }
    return layout;
  }

 private:
  // Every level costs this, less what it earns. So no cost is negative, and all routes pay alike.
  static constexpr double toll = 0x1p36;

  struct ObjectEntry {
    FlowNetwork::Vertex vertex;
    FlowNetwork::Arc to_pool;
  };

  struct GroupEntry {
    FlowNetwork::Vertex pool = 0;
    FlowNetwork::Arc from_pool_above = 0;
    std::map<ObjectKey, ObjectEntry> objects;
  };

  void add_group(GroupId group) {
    auto& entry = groups_[group];
    const auto* above =
        group == Hierarchy::top ? nullptr : &groups_[hierarchy_.group(group).parent];
    entry.pool = network_.add_vertex();
    if (above)
      entry.from_pool_above =
          network_.add_arc(above->pool, entry.pool, FlowNetwork::unlimited, toll);

    const auto most_copies = hierarchy_.group(group).caches.size();
    for (const auto& demand : demands_[group]) {
      const auto from = above ? above->objects.at(demand.object).vertex : source_;
      const auto vertex = network_.add_vertex();
      const auto earning = demand.rate * hierarchy_.saving(group);
      network_.add_arc(from, vertex, 1,
                       earning > 0 ? toll - std::round(earning / largest_earning_ * toll) : toll);
      if (most_copies > 1) network_.add_arc(from, vertex, most_copies - 1, toll);
      entry.objects[demand.object] = {vertex, network_.add_arc(vertex, entry.pool, most_copies, 0)};
    }
  }

  const Hierarchy& hierarchy_;
  std::vector<std::vector<ObjectDemand>> demands_;
  std::vector<GroupEntry> groups_;
  double largest_earning_ = 0;
  FlowNetwork network_;
  FlowNetwork::Vertex source_ = network_.add_vertex();
  FlowNetwork::Vertex sink_ = network_.add_vertex();
};

}  // namespace

Layout place_optimally(const Hierarchy& hierarchy, std::span<const Summary> summaries) {
  return CopyFlow(hierarchy, summaries).solve();
}

}  // namespace structcache::core::placement
