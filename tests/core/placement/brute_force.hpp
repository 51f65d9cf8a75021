#pragma once

#include <algorithm>
#include <bit>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "core/placement/en_route/problem.hpp"
#include "tests/core/placement/cases.hpp"

namespace structcache::core::placement {

// A random problem, with an oracle that walks each request link by link and shares no solver code.
class RandomCase {
 public:
  struct Shape {
    bool forest = false;
    bool min_gain = false;
    bool second_server = false;
    std::optional<CopyLimit::Rule> limit;
  };

  RandomCase(std::size_t seed, const Shape& shape) {
    Dice dice(seed);
    const auto count = 1 + dice.up_to(7);
    for (std::size_t node = 0; node < count; ++node) {
      const bool is_root = node == 0 || (shape.forest && dice.up_to(3) == 0);
      const auto parent =
          is_root ? the_server : std::max(dice.up_to(node - 1), dice.up_to(node - 1));
      parents_.push_back(parent);
      links_.push_back(dice.up_to(5) == 0 ? 0 : static_cast<double>(1 + dice.up_to(2)));
      problem.stakes.push_back({.rate = dice.amount(5),
                                .second_rate = shape.second_server ? dice.amount(5) : 0,
                                .loss = dice.amount(20),
                                .min_gain = shape.min_gain ? dice.amount(6) : 0});
    }
    if (shape.second_server) {
      second_at_ = dice.up_to(count - 1);
      second_link_ = dice.amount(3);
    }
    if (shape.limit) problem.limit = {*shape.limit, dice.up_to(count)};
    for (NodeId node = 0; node < count; ++node)
      ways_.emplace_back(way_up(node), way_to_second(node));
  }

  Topology topology() const {
    std::vector<NodeSpec> nodes;
    for (NodeId node = 0; node < parents_.size(); ++node) {
      nodes.push_back({std::to_string(node), std::nullopt, links_[node]});
      if (parents_[node] != the_server) nodes.back().parent = std::to_string(parents_[node]);
    }
    if (!second_at_) return Topology(nodes);
    return Topology(nodes, SecondServer{std::to_string(*second_at_), second_link_});
  }

  static unsigned mask_of(const std::vector<NodeId>& copies) {
    unsigned mask = 0;
    for (const auto node : copies) mask |= 1U << node;
    return mask;
  }

  double cost(unsigned copies) const {
    double total = 0;
    for (NodeId node = 0; node < parents_.size(); ++node) {
      const auto& stake = problem.stakes[node];
      total += stake.rate * walk(ways_[node].first, copies) +
               stake.second_rate * walk(ways_[node].second, copies);
      if ((copies >> node & 1U) != 0) total += stake.loss;
    }
    return total;
  }

  double cost_with_prices(unsigned copies) const {
    auto total = cost(copies);
    for (NodeId node = 0; node < parents_.size(); ++node) {
      if ((copies >> node & 1U) != 0) total += problem.stakes[node].min_gain;
    }
    return total;
  }

  bool allows(unsigned copies) const {
    if (!problem.limit) return true;
    const auto count = static_cast<std::size_t>(std::popcount(copies));
    return problem.limit->rule == CopyLimit::Rule::exactly ? count == problem.limit->count
                                                           : count <= problem.limit->count;
  }

  double optimum() const {
    auto least = std::numeric_limits<double>::infinity();
    for (unsigned copies = 0; copies < 1U << parents_.size(); ++copies) {
      if (allows(copies)) least = std::min(least, cost_with_prices(copies));
    }
    return least;
  }

  Problem problem;

 private:
  struct Step {
    NodeId from;
    double cost;
  };
  using Way = std::vector<Step>;

  static double walk(const Way& way, unsigned copies) {
    double distance = 0;
    for (const auto& step : way) {
      if ((copies >> step.from & 1U) != 0) break;
      distance += step.cost;
    }
    return distance;
  }

  Way way_up(NodeId node) const {
    Way way;
    for (; node != the_server; node = parents_[node]) way.push_back({node, links_[node]});
    return way;
  }

  Way way_to_second(NodeId node) const {
    auto up = way_up(node);
    if (!second_at_) return up;
    auto down = way_up(*second_at_);
    if (up.back().from != down.back().from) return up;
    auto turn = the_server;
    while (!up.empty() && !down.empty() && up.back().from == down.back().from) {
      turn = up.back().from;
      up.pop_back();
      down.pop_back();
    }
    for (; !down.empty(); down.pop_back()) {
      up.push_back({turn, down.back().cost});
      turn = down.back().from;
    }
    up.push_back({turn, second_link_});
    return up;
  }

  std::vector<NodeId> parents_;
  std::vector<double> links_;
  std::optional<NodeId> second_at_;
  double second_link_ = 0;
  std::vector<std::pair<Way, Way>> ways_;
};

}  // namespace structcache::core::placement
