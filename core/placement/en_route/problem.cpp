#include "core/placement/en_route/problem.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

namespace structcache::core::placement {
namespace {

// The requests for one server, under a given set of copies.
class Traffic {
 public:
  Traffic(const Routes& routes, const Problem& problem, double Stake::* rate,
          std::span<const NodeId> copies)
      : arriving_(routes.next.size()), onward_(routes.link_cost) {
    std::vector<bool> holds(routes.next.size());
    for (const auto node : copies) holds[node] = true;
    for (const auto node : routes.order) {
      const auto next = routes.next[node];
      if (next != the_server && !holds[next]) onward_[node] += onward_[next];
    }
    for (auto position = routes.order.size(); position-- > 0;) {
      const auto node = routes.order[position];
      arriving_[node] += problem.stakes[node].*rate;
      if (holds[node]) continue;
      travel_ += arriving_[node] * routes.link_cost[node];
      if (routes.next[node] != the_server) arriving_[routes.next[node]] += arriving_[node];
    }
  }

  double travel() const { return travel_; }
  double spared_by(NodeId copy) const { return arriving_[copy] * onward_[copy]; }

 private:
  std::vector<double> arriving_;
  std::vector<double> onward_;  // the distance to the next copy beyond a node
  double travel_ = 0;
};

double cost_of(const Topology& topology, const Problem& problem, std::span<const NodeId> copies) {
  auto cost = Traffic(topology.to_first_server(), problem, &Stake::rate, copies).travel();
  if (!topology.spine().empty()) {
    cost += Traffic(topology.to_second_server(), problem, &Stake::second_rate, copies).travel();
  }
  for (const auto node : copies) cost += problem.stakes[node].loss;
  return cost;
}

}  // namespace

void validate(const Topology& topology, const Problem& problem) {
  if (problem.stakes.size() != topology.size()) {
    throw Error(fmt::format("{} stakes for {} nodes", problem.stakes.size(), topology.size()));
  }
  for (NodeId node = 0; node < topology.size(); ++node) {
    const auto& stake = problem.stakes[node];
    const auto& name = topology.name(node);
    check_amount(stake.rate, name, "rate");
    check_amount(stake.second_rate, name, "second_rate");
    check_amount(stake.loss, name, "loss");
    check_amount(stake.min_gain, name, "min_gain");
    if (stake.second_rate > 0 && topology.spine().empty()) {
      throw Error(fmt::format(R"(node "{}": "second_rate" needs a "second_server")", name));
    }
  }
  const auto& limit = problem.limit;
  if (limit && limit->rule == CopyLimit::Rule::exactly && limit->count > topology.size()) {
    throw Error(fmt::format(R"(copies: "exactly" is {}, but the number of nodes is only {})",
                            limit->count, topology.size()));
  }
}

Placement evaluate(const Topology& topology, const Problem& problem, std::vector<NodeId> copies) {
  std::ranges::sort(copies);
  const auto cost = cost_of(topology, problem, copies);
  return {std::move(copies), cost, cost_of(topology, problem, {}) - cost};
}

std::vector<double> worth_of_copies(const Topology& topology, const Problem& problem,
                                    std::span<const NodeId> copies) {
  std::vector<double> worth(copies.size());
  const auto add = [&](const Routes& routes, double Stake::* rate) {
    const Traffic traffic(routes, problem, rate, copies);
    for (std::size_t i = 0; i < copies.size(); ++i) worth[i] += traffic.spared_by(copies[i]);
  };
  add(topology.to_first_server(), &Stake::rate);
  if (!topology.spine().empty()) add(topology.to_second_server(), &Stake::second_rate);
  return worth;
}

}  // namespace structcache::core::placement
