#include "core/placement/en_route/ewc.hpp"

#include <algorithm>

namespace structcache::core::placement {

Ewc::Ewc(const Outline& outline, Rows tree) : outline_(outline), tree_(tree), cells_(tree.size()) {
  if (tree.begin < outline.off_spine().end) return;
  for (const auto stop : outline.spine) {
    cell(stop).on_spine = true;
    for (auto row = stop; row < outline.rows[stop].end; ++row)
      cell(row).fork = outline.rows[stop].reach;
  }
}

Ewc::Answer Ewc::solve(double threshold) {
  for (auto row = tree_.end; row-- > tree_.begin;) {
    cell(row).with_copy = decide(supplied_by(row)) + outline_.rows[row].price + threshold;
  }
  const bool has_spine = cell(tree_.begin).on_spine;
  const Supplied by_server = {has_spine ? Rows{tree_.begin, tree_.begin} : tree_, has_spine, 0};
  Answer answer = {.cost = decide(by_server)};

  std::vector<Supplied> pending = {by_server};
  while (!pending.empty()) {
    const auto supplied = pending.back();
    pending.pop_back();
    decide(supplied);
    for (auto row = supplied.side_trees.begin; row < end_of(supplied); ++row) {
      if (!cell(row).keeps) continue;
      answer.copies.push_back(outline_.rows[row].node);
      answer.cost -= threshold;
      pending.push_back(supplied_by(row));
      row = end_of(pending.back()) - 1;
    }
  }
  return answer;
}

Ewc::Supplied Ewc::supplied_by(std::size_t row) {
  return {outline_.below(row), cell(row).on_spine, outline_.rows[row].reach};
}

std::size_t Ewc::end_of(const Supplied& supplied) const {
  return supplied.spine_beneath ? tree_.end : supplied.side_trees.end;
}

double Ewc::cost_of(Rows subtrees) {
  if (subtrees.empty() || subtrees.begin == tree_.end) return 0;
  return cell(subtrees.begin).with_later_siblings;
}

// The paper's G(w, l) for every w below one copy, in its order: the spine before the side trees.
double Ewc::decide(const Supplied& supplied) {
  auto copy_beneath = outline_.second_server_reach;  // gives the paper's L(w, l)
  double spine_cost = 0;
  for (auto row = end_of(supplied); row-- > supplied.side_trees.begin;) {
    auto& here = cell(row);
    const auto supply = row < supplied.side_trees.end
                            ? Supply{supplied.reach, supplied.reach}
                            : supply_between(supplied.reach, here.fork, copy_beneath);
    const auto without = outline_.rows[row].travel(supply) + cost_of(outline_.below(row)) +
                         (here.on_spine ? spine_cost : 0);
    here.keeps = here.with_copy < without;
    const auto least = std::min(here.with_copy, without);
    if (here.on_spine) {
      spine_cost = least;
      if (here.keeps) copy_beneath = here.fork;
    } else {
      here.with_later_siblings = least + cost_of(outline_.later_siblings(row));
    }
  }
  return cost_of(supplied.side_trees) + spine_cost;
}

}  // namespace structcache::core::placement
