#pragma once

#include "core/placement/policies/epoch_plan.hpp"
#include "core/placement/policies/policy.hpp"
#include "core/placement/siblings/hand_over.hpp"
#include "core/simulation/replay/en_route_caches.hpp"

namespace structcache::core::simulation {

// The steps that live nodes take, with their policies and their planner, in one process. Digests
// are exact, and messages take no time.
class CoordinatedCaches final : public EnRouteCaches, private placement::Neighbours {
 public:
  CoordinatedCaches(const TreeScheme& scheme, const TreeSetup& setup);

  Outcome serve(const Request& request) override;

 private:
  using NodeId = placement::NodeId;

  struct Node {
    std::unique_ptr<placement::PlacementPolicy> policy;
    std::vector<NodeId> neighbours;
    std::unordered_multimap<ObjectKey, NodeId> gifts;  // that wait for their object to pass
  };

  struct Copy {
    ObjectKey object = 0;
    double miss_cost = 1;
    TimePoint last_use;
  };

  bool look_up(NodeId node, const Request& request, bool is_entrance) override;
  std::optional<NodeId> sibling_for(NodeId entrance, const Request& request) override;
  void deliver(const Request& request, const Trip& trip) override;
  bool holds(NodeId node, ObjectKey object) const override;
  bool has_room(NodeId node, std::size_t size) const override;
  std::optional<Coldest> coldest(NodeId node, std::size_t size) override;

  void keep(NodeId node, const Copy& copy);
  void give(NodeId to, ObjectKey object, TimePoint now);
  void replan(TimePoint now);

  const placement::Mode mode_;
  std::optional<placement::Hierarchy> hierarchy_;  // if evicted entries are handed over
  std::vector<Node> nodes_;
  std::vector<placement::Bid> bids_;
  std::optional<EpochClock> epochs_;
  std::size_t moves_ = 0;
};

}  // namespace structcache::core::simulation
