#pragma once

#include "core/simulation/replay/tree_schemes.hpp"

namespace structcache::core::simulation {

// A request climbs until some node has the object, and the reply comes down the same way.
class EnRouteCaches : public Caches {
 public:
  explicit EnRouteCaches(TreeSetup setup) : setup_(std::move(setup)) {}

  Outcome serve(const Request& request) override {
    const auto entrance = setup_.sites.entrance(request);
    const auto& routes = setup_.topology.to_nearer_server(entrance);
    const auto size = setup_.workload.sizes[request.object];
    trip_.size = size;
    trip_.weight = miss_cost(setup_.plan.cost_model, {.bytes = size});
    trip_.misses.clear();

    Outcome outcome = {.to_server = routes.distance[entrance]};
    auto node = entrance;
    while (node != placement::the_server && !look_up(node, request, node == entrance)) {
      const auto sibling = node == entrance ? sibling_for(node, request) : std::nullopt;
      const auto cost = sibling ? setup_.topology.distance(node, *sibling) : routes.link_cost[node];
      trip_.misses.push_back({node, cost});
      outcome.distance += cost;
      node = sibling.value_or(routes.next[node]);
    }
    trip_.served_by = node;
    outcome.hit = node != placement::the_server;
    if (!trip_.misses.empty()) deliver(request, trip_);
    return outcome;
  }

 protected:
  struct Trip {
    struct Miss {
      placement::NodeId node;
      double link_cost;
    };

    std::size_t size = 0;
    double weight = 1;
    std::vector<Miss> misses;  // from the client's end
    placement::NodeId served_by = placement::the_server;
  };

  virtual bool look_up(placement::NodeId node, const Request& request, bool is_entrance) = 0;
  // A holder off the way up, which the request goes to instead.
  virtual std::optional<placement::NodeId> sibling_for(placement::NodeId /*entrance*/,
                                                       const Request& /*request*/) {
    return std::nullopt;
  }
  virtual void deliver(const Request& request, const Trip& trip) = 0;

  const TreeSetup& setup() const { return setup_; }

 private:
  TreeSetup setup_;
  Trip trip_;
};

}  // namespace structcache::core::simulation
