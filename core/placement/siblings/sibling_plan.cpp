#include "core/placement/siblings/sibling_plan.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace structcache::core::placement {
namespace {

struct SharedObject {
  ObjectKey key = 0;
  std::size_t size = 1;
  double weight = 1;
  double total_rate = 0;
  std::vector<std::pair<NodeId, double>> rates;
  std::vector<NodeId> holders;
  std::vector<NodeId> copies;
};

class SiblingPlanner {
 public:
  SiblingPlanner(const Topology& topology, std::span<const Summary> summaries,
                 const PlanOptions& options)
      : topology_(topology), summaries_(summaries) {
    gather(options);
    for (const auto& summary : summaries) room_.push_back(summary.capacity);
  }

  void lay_out(LayoutAlgorithm algorithm) {
    std::vector<Summary> weighted(summaries_.size());
    for (const auto& object : objects_) {
      for (const auto& [node, rate] : object.rates)
        weighted[node].demands.push_back({object.key, rate * object.weight, object.size});
    }
    const auto share = share_of_capacity();
    for (NodeId node = 0; node < weighted.size(); ++node) {
      weighted[node].capacity =
          static_cast<std::size_t>(share * static_cast<double>(summaries_[node].capacity));
    }
    const auto layout = algorithm(Hierarchy::of(topology_), weighted);
    for (NodeId node = 0; node < layout.size(); ++node) {
      for (const auto key : layout[node]) objects_[positions_.at(key)].copies.push_back(node);
    }
  }

  void spare_moves() {
    for (const auto& object : objects_) {
      if (object.copies.size() < 2) continue;
      for (const auto node : object.copies) room_[node] -= object.size;
    }
    std::vector<SharedObject*> moving;
    for (auto& object : objects_) {
      if (object.copies.size() == 1 && !stay(object)) moving.push_back(&object);
    }
    for (auto* object : moving) move(*object);
  }

  Plan plan() const {
    Plan plan = {.copies = std::vector<std::vector<PlannedCopy>>(topology_.size())};
    for (const auto& object : objects_) {
      if (!object.copies.empty()) plan.objects.push_back(object.key);
      for (const auto node : object.copies)
        plan.copies[node].push_back({object.key, worth_of_copy(object, node)});
    }
    std::ranges::sort(plan.objects);
    return plan;
  }

 private:
  // The hottest per byte come first.
  void gather(const PlanOptions& options) {
    std::unordered_map<ObjectKey, SharedObject> all;
    for (NodeId node = 0; node < summaries_.size(); ++node) {
      for (const auto& demand : summaries_[node].demands) {
        auto& object = all[demand.object];
        object.key = demand.object;
        object.size = std::max(object.size, demand.size);
        object.weight = miss_cost(options.cost_model, {.bytes = object.size});
        object.total_rate += demand.rate;
        object.rates.emplace_back(node, demand.rate);
      }
    }
    for (auto& [key, object] : all) objects_.push_back(std::move(object));
    std::ranges::sort(objects_, {}, [](const SharedObject& object) {
      return std::pair(-object.total_rate * object.weight / static_cast<double>(object.size),
                       object.key);
    });
    has_tail_ = objects_.size() >= options.most_objects;
    if (has_tail_) objects_.resize(options.most_objects);
    for (const auto& object : objects_) positions_.emplace(object.key, positions_.size());
    for (NodeId node = 0; node < summaries_.size(); ++node) {
      for (const auto key : summaries_[node].held) {
        if (const auto found = positions_.find(key); found != positions_.end())
          objects_[found->second].holders.push_back(node);
      }
    }
  }

  // Objects beyond the plan want room too, which must not all go to further copies of the hottest.
  double share_of_capacity() const {
    constexpr double copies_per_object = 1.25;
    double wanted = 0;
    double capacity = 1;
    for (const auto& object : objects_)
      wanted += copies_per_object * static_cast<double>(object.size);
    for (const auto& summary : summaries_) capacity += static_cast<double>(summary.capacity);
    return has_tail_ ? std::min(1.0, wanted / capacity) : 1;
  }

  bool stay(SharedObject& object) {
    const auto planned = object.copies.front();
    std::ranges::sort(object.holders, {},
                      [&](NodeId node) { return topology_.distance(node, planned); });
    const auto holder = std::ranges::find_if(object.holders, [&](NodeId node) {
      return room_[node] >= object.size && !is_worth_moving(object, node, planned);
    });
    if (holder == object.holders.end()) return false;
    object.copies = {*holder};
    room_[*holder] -= object.size;
    return true;
  }

  // The requests that were seen must pay for it, by more than chance would explain.
  bool is_worth_moving(const SharedObject& object, NodeId from, NodeId to) const {
    double saved = 0;
    double variance = 0;
    for (const auto& [node, rate] : object.rates) {
      const auto requests = rate * std::max(summaries_[node].seconds_observed, 1.0);
      const auto nearer = topology_.distance(node, from) - topology_.distance(node, to);
      saved += requests * nearer;
      variance += requests * nearer * nearer;
    }
    return saved > topology_.distance(from, to) + 2 * std::sqrt(variance);
  }

  // What stays where it is may have taken its planned room, and left as much elsewhere.
  void move(SharedObject& object) {
    const auto planned = object.copies.front();
    const auto fits = [&](NodeId node) { return room_[node] >= object.size; };
    const auto node = fits(planned) ? planned : topology_.nearest_to(planned, fits);
    object.copies.clear();
    if (!node) return;
    object.copies.push_back(*node);
    room_[*node] -= object.size;
  }

  // How much further the requests would travel without it.
  double worth_of_copy(const SharedObject& object, NodeId copy) const {
    double worth = 0;
    for (const auto& [node, rate] : object.rates) {
      auto without = topology_.to_nearer_server(node).distance[node];
      for (const auto other : object.copies) {
        if (other != copy) without = std::min(without, topology_.distance(node, other));
      }
      worth += rate * object.weight * std::max(0.0, without - topology_.distance(node, copy));
    }
    // All copies of a hot object might otherwise go, each for the sake of the others.
    const auto alone =
        object.total_rate * object.weight * topology_.to_nearer_server(copy).distance[copy];
    return copy == object.copies.front() && object.copies.size() > 1 ? std::max(worth, alone)
                                                                     : worth;
  }

  const Topology& topology_;
  std::span<const Summary> summaries_;
  std::vector<SharedObject> objects_;
  std::unordered_map<ObjectKey, std::size_t> positions_;
  bool has_tail_ = false;
  std::vector<std::size_t> room_;  // by node
};

}  // namespace

Plan plan_siblings(LayoutAlgorithm algorithm, const Topology& topology,
                   std::span<const Summary> summaries, const PlanOptions& options) {
  SiblingPlanner planner(topology, summaries, options);
  planner.lay_out(algorithm);
  planner.spare_moves();
  return planner.plan();
}

}  // namespace structcache::core::placement
