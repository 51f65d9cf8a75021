#include "core/placement/siblings/layout.hpp"

#include <algorithm>
#include <string>
#include <unordered_map>
#include <utility>

#include <fmt/format.h>

namespace structcache::core::placement {
namespace {

void merge_equal_objects(std::vector<ObjectDemand>& demands) {
  std::ranges::sort(demands, {},
                    [](const ObjectDemand& each) { return std::pair(each.object, each.rate); });
  std::vector<ObjectDemand> merged;
  for (const auto& demand : demands) {
    if (merged.empty() || merged.back().object != demand.object) {
      merged.push_back(demand);
    } else {
      merged.back().rate += demand.rate;
    }
  }
  demands = std::move(merged);
}

}  // namespace

std::vector<std::vector<ObjectDemand>> demands_by_group(const Hierarchy& hierarchy,
                                                        std::span<const Summary> summaries) {
  if (summaries.size() != hierarchy.cache_count()) {
    throw Error(
        fmt::format("{} summaries for {} caches", summaries.size(), hierarchy.cache_count()));
  }
  std::unordered_map<ObjectKey, std::size_t> sizes;
  for (const auto& summary : summaries) {
    for (const auto& demand : summary.demands) {
      auto& size = sizes[demand.object];
      size = std::max({size, demand.size, std::size_t{1}});
    }
  }

  std::vector<std::vector<ObjectDemand>> by_group(hierarchy.groups().size());
  for (CacheId cache = 0; cache < summaries.size(); ++cache) {
    const auto name = std::to_string(cache);
    for (const auto& demand : summaries[cache].demands) {
      check_amount(demand.rate, name, "rate");
      if (demand.rate == 0) continue;
      by_group[hierarchy.group_of(cache)].push_back(
          {demand.object, demand.rate, sizes[demand.object]});
    }
  }
  for (auto group = by_group.size(); group-- > 0;) {
    merge_equal_objects(by_group[group]);
    if (group == Hierarchy::top) break;
    auto& above = by_group[hierarchy.group(group).parent];
    above.insert(above.end(), by_group[group].begin(), by_group[group].end());
  }
  return by_group;
}

Layout place_most_used(const Hierarchy& hierarchy, std::span<const Summary> summaries) {
  auto by_group = demands_by_group(hierarchy, summaries);
  Layout layout(summaries.size());
  for (CacheId cache = 0; cache < summaries.size(); ++cache) {
    auto& demands = by_group[hierarchy.group_of(cache)];
    std::ranges::sort(demands, {}, [](const ObjectDemand& demand) {
      return std::pair(-demand.rate / static_cast<double>(demand.size), demand.object);
    });
    auto room = summaries[cache].capacity;
    for (const auto& demand : demands) {
      if (demand.size > room) continue;
      room -= demand.size;
      layout[cache].push_back(demand.object);
    }
  }
  return layout;
}

double cost_of(const Hierarchy& hierarchy, std::span<const Summary> summaries,
               const Layout& layout) {
  std::unordered_map<ObjectKey, std::vector<CacheId>> holders;
  for (CacheId cache = 0; cache < layout.size(); ++cache) {
    for (const auto object : layout[cache]) holders[object].push_back(cache);
  }
  double cost = 0;
  for (CacheId cache = 0; cache < summaries.size(); ++cache) {
    for (const auto& demand : summaries[cache].demands) {
      auto distance = hierarchy.miss_penalty();
      for (const auto holder : holders[demand.object])
        distance = std::min(distance, hierarchy.distance(cache, holder));
      cost += demand.rate * distance;
    }
  }
  return cost;
}

}  // namespace structcache::core::placement
