#include "core/placement/node/plan.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <unordered_map>

#include <fmt/format.h>

#include "core/placement/en_route/solve.hpp"
#include "core/placement/node/shelf.hpp"

namespace structcache::core::placement {
namespace {

struct Candidate {
  ObjectKey object = 0;
  std::size_t size = 1;
  double weight = 1;
  double total_rate = 0;
  std::vector<std::pair<NodeId, double>> rates;
  std::vector<NodeId> holders;  // now, ascending
  std::vector<NodeId> copies;   // in the plan

  double heat() const { return total_rate * weight / static_cast<double>(size); }
};

// The hottest per byte come first, so that later ones seldom need to evict.
std::vector<Candidate> gather_candidates(const Topology& topology,
                                         std::span<const Summary> summaries,
                                         const PlanOptions& options) {
  std::vector<Candidate> candidates;
  std::unordered_map<ObjectKey, std::size_t> positions;
  for (NodeId node = 0; node < summaries.size(); ++node) {
    for (const auto& demand : summaries[node].demands) {
      check_amount(demand.rate, topology.name(node), "rate");
      const auto [position, is_new] = positions.try_emplace(demand.object, candidates.size());
      if (is_new) candidates.push_back({.object = demand.object});
      auto& candidate = candidates[position->second];
      candidate.size = std::max(candidate.size, demand.size);
      candidate.weight = miss_cost(options.cost_model, {.bytes = candidate.size});
      candidate.total_rate += demand.rate;
      candidate.rates.emplace_back(node, demand.rate);
    }
  }
  for (NodeId node = 0; node < summaries.size(); ++node) {
    for (const auto object : summaries[node].held) {
      const auto position = positions.find(object);
      if (position != positions.end()) candidates[position->second].holders.push_back(node);
    }
  }
  std::ranges::sort(candidates, {},
                    [](const Candidate& each) { return std::pair(-each.heat(), each.object); });
  if (candidates.size() > options.most_objects) candidates.resize(options.most_objects);
  return candidates;
}

// By node: its part of all requests.
std::vector<double> traffic_shares(std::span<const Summary> summaries) {
  std::vector<double> shares(summaries.size());
  double total = 0;
  for (NodeId node = 0; node < summaries.size(); ++node) {
    for (const auto& demand : summaries[node].demands) shares[node] += demand.rate;
    total += shares[node];
  }
  for (auto& share : shares) share = total > 0 ? share / total : 0;
  return shares;
}

// One node's count of one object is often 0 or 1, and a plan that believed it would chase noise.
// This is the posterior mean under an exponential prior, whose mean is what the node would see if
// all clients had the same taste. Few requests leave it near that, and many near the measurement.
double pooled_rate(double measured, double if_alike, double seconds) {
  return seconds > 0 ? if_alike * (measured * seconds + 1) / (if_alike * seconds + 1) : measured;
}

class Planner {
 public:
  Planner(const Topology& topology, std::span<const Summary> summaries, const PlanOptions& options)
      : topology_(topology),
        summaries_(summaries),
        options_(options),
        shares_(traffic_shares(summaries)),
        candidates_(gather_candidates(topology, summaries, options)) {
    for (const auto& summary : summaries) shelves_.emplace_back(summary.capacity);
    for (std::size_t position = 0; position < candidates_.size(); ++position)
      start_from_holders(position);
  }

  void place_each_object() {
    for (std::size_t candidate = 0; candidate < candidates_.size(); ++candidate) place(candidate);
  }

  Plan plan() const {
    Plan plan = {.copies = std::vector<std::vector<PlannedCopy>>(topology_.size()),
                 .strict = options_.limit || options_.min_gain > 0};
    for (const auto& candidate : candidates_) {
      if (candidate.copies.empty() && !plan.strict) continue;
      plan.objects.push_back(candidate.object);
      const auto worth = worth_of(candidate);
      for (std::size_t i = 0; i < worth.size(); ++i) {
        plan.copies[candidate.copies[i]].push_back({candidate.object, worth[i]});
      }
    }
    std::ranges::sort(plan.objects);
    return plan;
  }

 private:
  // Dearer than any real loss, yet finite, as the solver requires.
  static constexpr double prohibitive_loss = 1e90;

  Problem demand_for(const Candidate& candidate) const {
    Problem problem = {std::vector<Stake>(topology_.size()), options_.limit};
    for (const auto& [node, rate] : candidate.rates) problem.stakes[node].rate += rate;
    for (NodeId node = 0; node < topology_.size(); ++node) {
      auto& stake = problem.stakes[node];
      stake.rate = candidate.weight * pooled_rate(stake.rate, shares_[node] * candidate.total_rate,
                                                  summaries_[node].seconds_observed);
      if (&topology_.to_nearer_server(node) != &topology_.to_first_server())
        std::swap(stake.rate, stake.second_rate);
    }
    return problem;
  }

  std::vector<double> worth_of(const Candidate& candidate) const {
    if (candidate.copies.empty()) return {};
    return worth_of_copies(topology_, demand_for(candidate), candidate.copies);
  }

  // Many layouts are nearly as good as each other, and each change costs a fetch. Starting from
  // what the nodes hold keeps the plan from wandering between them.
  void start_from_holders(std::size_t position) {
    auto& candidate = candidates_[position];
    for (const auto node : candidate.holders) {
      auto& shelf = shelves_[node];
      if (shelf.holds(position) || shelf.room() < candidate.size) continue;
      shelf.put(position, candidate.size, 0);
      candidate.copies.push_back(node);
    }
    revalue(position);
  }

  void place(std::size_t position) {
    auto& candidate = candidates_[position];
    for (const auto node : candidate.copies) shelves_[node].remove(position);

    auto problem = demand_for(candidate);
    for (NodeId node = 0; node < topology_.size(); ++node) {
      problem.stakes[node].loss =
          std::min(shelves_[node].loss(candidate.size).worth, prohibitive_loss);
      problem.stakes[node].min_gain = options_.min_gain;
    }
    candidate.copies = solve_exactly(topology_, problem).copies;
    std::erase_if(candidate.copies,
                  [&](NodeId node) { return shelves_[node].capacity() < candidate.size; });

    std::set<std::size_t> changed = {position};
    for (const auto node : candidate.copies) {
      for (const auto victim : shelves_[node].put(position, candidate.size, 0)) {
        std::erase(candidates_[victim].copies, node);
        changed.insert(victim);
      }
    }
    for (const auto each : changed) revalue(each);
  }

  void revalue(std::size_t position) {
    const auto& copies = candidates_[position].copies;
    const auto worth = worth_of(candidates_[position]);
    for (std::size_t i = 0; i < copies.size(); ++i) shelves_[copies[i]].revalue(position, worth[i]);
  }

  const Topology& topology_;
  std::span<const Summary> summaries_;
  const PlanOptions& options_;
  std::vector<double> shares_;
  std::vector<Candidate> candidates_;
  std::vector<Shelf> shelves_;  // by node; they know a candidate by its position
};

}  // namespace

Plan make_plan(const Topology& topology, std::span<const Summary> summaries,
               const PlanOptions& options) {
  if (summaries.size() != topology.size()) {
    throw Error(fmt::format("{} summaries for {} nodes", summaries.size(), topology.size()));
  }
  Planner planner(topology, summaries, options);
  for (int round = 0; round < options.rounds; ++round) planner.place_each_object();
  return planner.plan();
}

}  // namespace structcache::core::placement
