#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "core/placement/en_route/least_cost.hpp"
#include "core/placement/en_route/solve.hpp"
#include "core/placement/en_route/subtree_table.hpp"

namespace structcache::core::placement {
namespace {

// Chooses consecutive copies along the spine, and prices each side tree by the nearest copy in
// both directions. Stop 0 is the first server, then come the spine's nodes, and the last stop is
// the second server. With one server, all trees hang off stop 0 and nothing lies between.
template <typename Cost>
class SpineSolver {
 public:
  SpineSolver(const Outline& outline, std::size_t most_copies)
      : outline_(outline), most_copies_(most_copies), table_(outline, most_copies) {
    before_.emplace_back();
    through_.push_back(table_.scan(outline.off_spine(), {}));
    for (std::size_t stop = 1; stop <= last_stop(); ++stop) {
      Cost least;
      least.add(impossible);
      for_each_gap(stop,
                   [&](std::size_t /*previous*/, const Cost& cost) { least.keep_lower(cost); });
      before_.push_back(least);
      if (stop != last_stop()) least.join(table_.with_copy_at(row_of(stop)), most_copies);
      through_.push_back(std::move(least));
    }
  }

  const Cost& least_cost() const { return through_.back(); }

  std::vector<NodeId> copies(std::size_t count) {
    std::vector<NodeId> found;
    for (auto stop = last_stop(); stop > 0;) {
      if (stop != last_stop()) count = collect_stop(stop, count, found);
      const auto previous = best_previous(stop, count);
      count = collect_gap(previous, stop, count, found);
      stop = previous;
    }
    table_.collect(outline_.off_spine(), {}, count, found);
    return found;
  }

 private:
  std::size_t last_stop() const { return outline_.spine.size() + 1; }
  std::size_t row_of(std::size_t stop) const { return outline_.spine[stop - 1]; }
  Rows side_trees(std::size_t stop) const { return outline_.below(row_of(stop)); }

  double reach(std::size_t stop) const {
    if (stop == 0) return 0;
    return stop == last_stop() ? outline_.second_server_reach : outline_.rows[row_of(stop)].reach;
  }

  Supply supply(std::size_t previous, std::size_t fork, std::size_t next) const {
    return supply_between(reach(previous), reach(fork), reach(next));
  }

  // Visits each stop that could hold the last copy before `stop`, with the cost of all before
  // `stop`.
  template <typename Visitor>
  void for_each_gap(std::size_t stop, const Visitor& visit) {
    std::vector<std::size_t> forks;
    double upward_rate = 0;
    double travel = 0;
    Cost cost;
    for (auto previous = stop - 1;; --previous) {
      cost = through_[previous];
      cost.add(travel);
      for (const auto fork : forks) {
        cost.join(table_.scan(side_trees(fork), supply(previous, fork, stop)), most_copies_);
      }
      visit(previous, cost);
      if (previous == 0) return;

      const auto& passed = outline_.rows[row_of(previous)];
      upward_rate += passed.rate;
      travel += upward_rate * (passed.reach - reach(previous - 1)) +
                passed.second_rate * (reach(stop) - passed.reach);
      if (!side_trees(previous).empty()) forks.push_back(previous);
    }
  }

  // On a tie the widest gap wins, which spares a copy.
  std::size_t best_previous(std::size_t stop, std::size_t count) {
    std::size_t best = 0;
    auto least = impossible;
    for_each_gap(stop, [&](std::size_t previous, const Cost& cost) {
      if (cost.at(count) > least) return;
      least = cost.at(count);
      best = previous;
    });
    return best;
  }

  // These two append copies, and return how many of `count` are left for the earlier stops.

  std::size_t collect_stop(std::size_t stop, std::size_t count, std::vector<NodeId>& found) {
    const auto row = row_of(stop);
    const auto share = table_.with_copy_at(row).share(before_[stop], count);
    found.push_back(outline_.rows[row].node);
    table_.collect(side_trees(stop), outline_.copy_at(row), share - Cost::count_of_a_copy, found);
    return count - share;
  }

  std::size_t collect_gap(std::size_t previous, std::size_t stop, std::size_t count,
                          std::vector<NodeId>& found) {
    std::vector<Cost> before_fork;
    auto so_far = through_[previous];
    for (auto fork = previous + 1; fork < stop; ++fork) {
      before_fork.push_back(so_far);
      so_far.join(table_.scan(side_trees(fork), supply(previous, fork, stop)), most_copies_);
    }
    for (auto fork = stop - 1; fork > previous; --fork) {
      const auto supplied = supply(previous, fork, stop);
      const auto share = table_.scan(side_trees(fork), supplied).share(before_fork.back(), count);
      table_.collect(side_trees(fork), supplied, share, found);
      before_fork.pop_back();
      count -= share;
    }
    return count;
  }

  const Outline& outline_;
  std::size_t most_copies_;
  SubtreeTable<Cost> table_;
  std::vector<Cost> before_;   // by stop: the cost of all before it, if it holds a copy
  std::vector<Cost> through_;  // the same, with the stop and its side trees
};

// Counts the solver's steps and cells beforehand, since an error beats a run that never ends.
void refuse_if_too_large(const Outline& outline, std::size_t most_copies) {
  constexpr double most_steps = 3e10;
  constexpr double most_cells = 1e8;
  const auto width = [&](std::size_t nodes) {
    return static_cast<double>(std::min(nodes, most_copies) + 1);
  };
  double cells = 0;
  std::vector<double> scan_up_to = {0};
  for (std::size_t row = 0; row < outline.rows.size(); ++row) {
    const auto subtree = outline.below(row).size() + 1;
    const auto siblings = outline.later_siblings(row).size();
    cells += 2 * width(subtree) + width(subtree + siblings);
    scan_up_to.push_back(scan_up_to.back() + width(subtree) * width(siblings));
  }
  const auto scan = [&](Rows rows) { return scan_up_to[rows.end] - scan_up_to[rows.begin]; };

  double steps = scan(outline.off_spine());
  for (std::size_t row = 0; row < outline.rows.size(); ++row) steps += scan(outline.below(row));
  for (std::size_t stop = 0; stop < outline.spine.size(); ++stop) {
    const auto side_trees = outline.below(outline.spine[stop]);
    const auto per_gap = scan(side_trees) + width(outline.rows.size()) * width(side_trees.size());
    const auto gaps = (stop + 1) * (side_trees.empty() ? 1 : outline.spine.size() - stop);
    steps += per_gap * static_cast<double>(gaps);
  }
  if (steps <= most_steps && cells <= most_cells) return;
  throw Error(fmt::format(
      "too large to solve exactly: {:.2g} steps in {:.2g} cells, where the limits are {:.2g} and "
      "{:.2g}; use a shallower tree, or fewer \"copies\"",
      steps, cells, most_steps, most_cells));
}

std::vector<NodeId> best_copies_within(const Outline& outline, CopyLimit limit) {
  refuse_if_too_large(outline, limit.count);
  SpineSolver<LeastCostByCount> solver(outline, limit.count);
  auto best = limit.rule == CopyLimit::Rule::exactly ? limit.count : 0;
  for (auto count = best + 1; count <= limit.count; ++count) {
    if (solver.least_cost().at(count) < solver.least_cost().at(best)) best = count;
  }
  return solver.copies(best);
}

bool breaks(CopyLimit limit, std::size_t count) {
  return limit.rule == CopyLimit::Rule::exactly ? count != limit.count : count > limit.count;
}

}  // namespace

Placement solve_exactly(const Topology& topology, const Problem& problem) {
  validate(topology, problem);
  const Outline outline(topology, problem);
  refuse_if_too_large(outline, 0);
  auto copies = SpineSolver<LeastCost>(outline, 0).copies(0);
  if (problem.limit && breaks(*problem.limit, copies.size())) {
    copies = best_copies_within(outline, *problem.limit);
  }
  return evaluate(topology, problem, std::move(copies));
}

}  // namespace structcache::core::placement
