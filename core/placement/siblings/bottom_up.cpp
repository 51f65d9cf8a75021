// GreedyPlace and AmortPlace. The paper's objects are all one size. Here copies and missing objects
// are ranked per byte, and one swap may drop several copies; with equal sizes that is the paper.

#include <algorithm>
#include <optional>
#include <set>
#include <unordered_map>
#include <utility>

#include "core/placement/siblings/layout.hpp"

namespace structcache::core::placement {
namespace {

// A copy, or an object that could have one.
struct Item {
  ObjectKey object = 0;
  std::size_t size = 1;
  double benefit = 0;

  double per_byte(double discount = 0) const {
    return (benefit - discount) / static_cast<double>(size);
  }

  bool operator<(const Item& other) const {
    return std::pair(per_byte(), other.object) < std::pair(other.per_byte(), object);
  }
};

// A group's most beneficial copy of an object is its primary; the others are secondaries.
struct Contents {
  std::size_t room = 0;
  std::set<Item> primaries;
  std::set<Item> secondaries;
  std::unordered_map<ObjectKey, Item> secondaries_by_object;

  void add_secondary(const Item& item) {
    secondaries.insert(item);
    secondaries_by_object.emplace(item.object, item);
  }

  void remove_secondary(ObjectKey object) {
    secondaries.erase(secondaries_by_object.extract(object).mapped());
  }
};

// What one cache would drop for a missing object.
struct Swap {
  CacheId cache = 0;
  std::vector<Item> primaries;
  std::vector<Item> secondaries;
  double loss = 0;
  double potential_left = 0;
};

class BottomUp {
 public:
  enum class Kind { greedy, amortized };

  BottomUp(const Hierarchy& hierarchy, std::span<const Summary> summaries, Kind kind)
      : hierarchy_(hierarchy) {
    const auto demands = demands_by_group(hierarchy, summaries);
    for (const auto& summary : summaries) contents_.push_back({.room = summary.capacity});

    std::vector<double> potentials(demands.size());
    for (auto group = demands.size(); group-- > 0;) {
      auto missing = adjust_benefits(group, demands[group]);
      const auto left_out = swap_in(group, std::move(missing), potentials[group]);
      if (kind == Kind::greedy || group == Hierarchy::top ||
          hierarchy.group(group).children.empty())
        continue;
      potentials[hierarchy.group(group).parent] += potentials[group] + left_out;
    }
  }

  Layout layout() const {
    Layout layout;
    for (const auto& contents : contents_) {
      auto& objects = layout.emplace_back();
      for (const auto& item : contents.primaries) objects.push_back(item.object);
      for (const auto& item : contents.secondaries) objects.push_back(item.object);
    }
    return layout;
  }

 private:
  // Keeps one primary per object, credits it with the group's demand, and values what is missing.
  std::set<Item> adjust_benefits(GroupId group, std::span<const ObjectDemand> demands) {
    std::unordered_map<ObjectKey, std::pair<CacheId, Item>> best;
    for (const auto cache : hierarchy_.group(group).caches) {
      for (const auto& item : std::exchange(contents_[cache].primaries, {})) {
        auto rival = std::pair(cache, item);
        const auto [leader, is_first] = best.try_emplace(item.object, rival);
        if (is_first) continue;
        if (item.benefit > leader->second.second.benefit) std::swap(rival, leader->second);
        contents_[rival.first].add_secondary(rival.second);
      }
    }

    std::set<Item> missing;
    for (const auto& demand : demands) {
      Item item = {demand.object, demand.size, demand.rate * hierarchy_.saving(group)};
      if (const auto held = best.find(demand.object); held != best.end()) {
        item.benefit += held->second.second.benefit;
        contents_[held->second.first].primaries.insert(item);
      } else {
        missing.insert(item);
      }
    }
    return missing;
  }

  // Returns the value of the objects that stay missing.
  double swap_in(GroupId group, std::set<Item> missing, double& potential) {
    double left_out = 0;
    while (!missing.empty()) {
      const auto wanted = missing.extract(std::prev(missing.end())).value();
      const auto swap = cheapest_swap(group, wanted.size, potential);
      if (!swap || swap->loss >= wanted.benefit) {
        left_out += wanted.benefit;
        continue;
      }
      auto& contents = contents_[swap->cache];
      for (const auto& item : swap->secondaries) {
        contents.room += item.size;
        contents.remove_secondary(item.object);
      }
      for (const auto& item : swap->primaries) {
        contents.room += item.size;
        contents.primaries.erase(item);
        if (!promote_secondary(group, item)) missing.insert(item);
      }
      contents.room -= wanted.size;
      contents.primaries.insert(wanted);
      potential = swap->potential_left;
    }
    return left_out;
  }

  // With unequal sizes a primary can go before its secondaries, in other caches, have gone.
  bool promote_secondary(GroupId group, const Item& dropped) {
    const auto& caches = hierarchy_.group(group).caches;
    const auto heir = std::ranges::find_if(caches, [&](CacheId cache) {
      return contents_[cache].secondaries_by_object.contains(dropped.object);
    });
    if (heir == caches.end()) return false;
    contents_[*heir].remove_secondary(dropped.object);
    contents_[*heir].primaries.insert(dropped);
    return true;
  }

  // Free room comes first, whatever the potential would make of a secondary.
  std::optional<Swap> cheapest_swap(GroupId group, std::size_t size, double potential) const {
    std::optional<Swap> cheapest;
    for (const auto cache : hierarchy_.group(group).caches) {
      auto swap = swap_at(cache, size, potential);
      if (contents_[cache].room >= size) return swap;
      if (swap && (!cheapest || swap->loss < cheapest->loss)) cheapest = std::move(swap);
    }
    return cheapest;
  }

  std::optional<Swap> swap_at(CacheId cache, std::size_t size, double potential) const {
    const auto& contents = contents_[cache];
    Swap swap = {.cache = cache, .potential_left = potential};
    auto primary = contents.primaries.begin();
    auto secondary = contents.secondaries.begin();
    for (auto room = contents.room; room < size;) {
      const bool has_primary = primary != contents.primaries.end();
      const bool has_secondary = secondary != contents.secondaries.end();
      if (!has_primary && !has_secondary) return std::nullopt;
      if (!has_secondary ||
          (has_primary && primary->per_byte() < secondary->per_byte(swap.potential_left))) {
        swap.loss += primary->benefit;
        room += primary->size;
        swap.primaries.push_back(*primary++);
      } else {
        // The potential is spent once, however many secondaries go.
        swap.loss += secondary->benefit - (swap.secondaries.empty() ? potential : 0);
        swap.potential_left = std::max(0.0, swap.potential_left - secondary->benefit);
        room += secondary->size;
        swap.secondaries.push_back(*secondary++);
      }
    }
    return swap;
  }

  const Hierarchy& hierarchy_;
  std::vector<Contents> contents_;
};

}  // namespace

Layout place_greedily(const Hierarchy& hierarchy, std::span<const Summary> summaries) {
  return BottomUp(hierarchy, summaries, BottomUp::Kind::greedy).layout();
}

Layout place_amortized(const Hierarchy& hierarchy, std::span<const Summary> summaries) {
  return BottomUp(hierarchy, summaries, BottomUp::Kind::amortized).layout();
}

}  // namespace structcache::core::placement
