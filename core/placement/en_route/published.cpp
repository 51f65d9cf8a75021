// The copy limits as in Li, Shen, Chin and Zheng, "Optimal Methods for Coordinated Enroute Web
// Caching for Tree Networks".

#include <algorithm>
#include <map>
#include <utility>

#include "core/placement/en_route/ewc.hpp"
#include "core/placement/en_route/solve.hpp"

namespace structcache::core::placement {
namespace {

// Algorithm 3: bisects a threshold on each copy's gain until `count` copies remain.
class Bisection {
 public:
  Bisection(const Outline& outline, Rows tree) : ewc_(outline, tree) {
    // No copy can gain more than all the requests cost without any.
    for (auto row = tree.begin; row < tree.end; ++row) {
      const auto& node = outline.rows[row];
      ceiling_ += node.travel({0, -outline.second_server_reach});
    }
    ceiling_ *= 2;
  }

  const Ewc::Answer& unlimited() { return at(0); }

  // The paper's loop never ends if no threshold gives `count`. This one settles for fewer.
  const Ewc::Answer& aim_at(std::size_t count) {
    constexpr int most_halvings = 60;
    if (unlimited().copies.size() <= count) return unlimited();
    double low = 0;
    double high = ceiling_;
    for (int i = 0; i < most_halvings && at(high).copies.size() != count; ++i) {
      const auto middle = (low + high) / 2;
      (at(middle).copies.size() > count ? low : high) = middle;
    }
    return at(high);
  }

 private:
  const Ewc::Answer& at(double threshold) {
    const auto [found, is_new] = answers_.try_emplace(threshold);
    if (is_new) found->second = ewc_.solve(threshold);
    return found->second;
  }

  Ewc ewc_;
  double ceiling_ = 0;
  std::map<double, Ewc::Answer> answers_;
};

std::vector<Bisection> bisect_each_tree(const Outline& outline) {
  std::vector<Bisection> trees;
  const auto spine_begin = outline.off_spine().end;
  for (std::size_t root = 0; root < outline.rows.size();) {
    const auto end = root < spine_begin ? outline.rows[root].end : outline.rows.size();
    trees.emplace_back(outline, Rows{root, end});
    root = end;
  }
  return trees;
}

// Theorem 8: a knapsack over the trees. With one tree it is Algorithm 4.
std::vector<NodeId> share_between(std::vector<Bisection>& trees, std::size_t most_copies) {
  std::vector<double> least(most_copies + 1);  // by the number of copies allowed
  std::vector<std::vector<std::size_t>> shares;
  for (auto& tree : trees) {
    std::vector<double> costs;
    for (std::size_t count = 0; count <= std::min(most_copies, tree.unlimited().copies.size());
         ++count) {
      costs.push_back(tree.aim_at(count).cost);
    }
    auto& share = shares.emplace_back(most_copies + 1);
    for (auto allowed = most_copies + 1; allowed-- > 0;) {
      const auto total = [&](std::size_t count) { return costs[count] + least[allowed - count]; };
      for (std::size_t count = 1; count <= allowed && count < costs.size(); ++count) {
        if (total(count) < total(share[allowed])) share[allowed] = count;
      }
      least[allowed] = total(share[allowed]);
    }
  }

  std::vector<NodeId> copies;
  for (auto tree = trees.size(); tree-- > 0;) {
    const auto count = shares[tree][most_copies];
    const auto& chosen = trees[tree].aim_at(count).copies;
    copies.insert(copies.end(), chosen.begin(), chosen.end());
    most_copies -= count;
  }
  return copies;
}

}  // namespace

Placement solve_as_published(const Topology& topology, const Problem& problem) {
  validate(topology, problem);
  const Outline outline(topology, problem);
  auto trees = bisect_each_tree(outline);
  std::vector<NodeId> copies;
  for (auto& tree : trees) {
    copies.insert(copies.end(), tree.unlimited().copies.begin(), tree.unlimited().copies.end());
  }
  if (const auto& limit = problem.limit; limit && copies.size() > limit->count) {
    const bool one_bisection = trees.size() == 1 && limit->rule == CopyLimit::Rule::exactly;
    copies = one_bisection ? trees.front().aim_at(limit->count).copies
                           : share_between(trees, limit->count);
  }
  return evaluate(topology, problem, std::move(copies));
}

}  // namespace structcache::core::placement
