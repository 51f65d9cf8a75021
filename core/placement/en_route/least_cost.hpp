#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <vector>

// The two kinds of table cell that the exact solver is built on. A default one is the cost of no
// nodes at all.

namespace structcache::core::placement {

inline constexpr double impossible = std::numeric_limits<double>::infinity();

// The least cost of some nodes, with any number of copies. Its only count is 0.
class LeastCost {
 public:
  static constexpr std::size_t count_of_a_copy = 0;

  double at(std::size_t /*count*/) const { return cost_; }
  void add(double cost) { cost_ += cost; }
  void add_copy(double price, std::size_t /*most*/) { cost_ += price; }
  void keep_lower(const LeastCost& other) { cost_ = std::min(cost_, other.cost_); }
  void join(const LeastCost& other, std::size_t /*most*/) { cost_ += other.cost_; }
  std::size_t share(const LeastCost& /*other*/, std::size_t /*count*/) const { return 0; }

 private:
  double cost_ = 0;
};

// The least cost of some nodes, for each number of copies among them up to `most`.
class LeastCostByCount {
 public:
  static constexpr std::size_t count_of_a_copy = 1;

  double at(std::size_t count) const {
    if (count >= costs_.size()) return impossible;
    return costs_[count];
  }

  void add(double cost) {
    for (auto& each : costs_) each += cost;
  }

  void add_copy(double price, std::size_t most) {
    add(price);
    costs_.insert(costs_.begin(), impossible);
    if (costs_.size() > most + 1) costs_.pop_back();
  }

  void keep_lower(const LeastCostByCount& other) {
    if (costs_.size() < other.costs_.size()) costs_.resize(other.costs_.size(), impossible);
    for (std::size_t count = 0; count < other.costs_.size(); ++count) {
      costs_[count] = std::min(costs_[count], other.costs_[count]);
    }
  }

  // Takes in the nodes of `other`: a knapsack over how the copies are shared between the two.
  void join(const LeastCostByCount& other, std::size_t most) {
    const auto own_size = costs_.size();
    costs_.resize(std::min(own_size + other.costs_.size() - 1, most + 1), impossible);
    for (auto count = costs_.size(); count-- > 0;) {
      auto least = impossible;
      for (auto own = fewest_beside(other, count); own <= count && own < own_size; ++own) {
        least = std::min(least, costs_[own] + other.costs_[count - own]);
      }
      costs_[count] = least;
    }
  }

  // How many of `count` copies these nodes get in the best join with `other`.
  std::size_t share(const LeastCostByCount& other, std::size_t count) const {
    auto best = fewest_beside(other, count);
    for (auto own = best + 1; own <= count && own < costs_.size(); ++own) {
      if (at(own) + other.at(count - own) < at(best) + other.at(count - best)) best = own;
    }
    return best;
  }

 private:
  static std::size_t fewest_beside(const LeastCostByCount& other, std::size_t count) {
    return count - std::min(count, other.costs_.size() - 1);
  }

  std::vector<double> costs_ = {0};
};

}  // namespace structcache::core::placement
