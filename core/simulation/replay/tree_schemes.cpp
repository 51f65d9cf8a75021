#include "core/simulation/replay/tree_schemes.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <stdexcept>
#include <utility>

#include <fmt/format.h>

#include "core/placement/node/ledger.hpp"
#include "core/placement/siblings/policy_cache.hpp"
#include "core/simulation/workload/random.hpp"

namespace structcache::core::simulation {
namespace {

using placement::Baseline;
using placement::NodeId;
using placement::the_server;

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
    for (; node != the_server && !look_up(node, request, node == entrance);
         node = routes.next[node]) {
      trip_.misses.push_back({node, routes.link_cost[node]});
      outcome.distance += routes.link_cost[node];
    }
    trip_.served_by = node;
    outcome.hit = node != the_server;
    if (!trip_.misses.empty()) deliver(request, trip_);
    return outcome;
  }

 protected:
  struct Trip {
    struct Miss {
      NodeId node;
      double link_cost;
    };

    std::size_t size = 0;
    double weight = 1;
    std::vector<Miss> misses;  // from the client's end
    NodeId served_by = the_server;
  };

  virtual bool look_up(NodeId node, const Request& request, bool is_entrance) = 0;
  virtual void deliver(const Request& request, const Trip& trip) = 0;

  const TreeSetup& setup() const { return setup_; }

 private:
  TreeSetup setup_;
  Trip trip_;
};

class BaselineCaches final : public EnRouteCaches {
 public:
  BaselineCaches(const TreeScheme& scheme, const TreeSetup& setup)
      : EnRouteCaches(setup), baseline_{scheme.rule, setup.probability}, random_(setup.seed) {
    caches_.reserve(setup.sites.capacities.size());
    for (const auto capacity : setup.sites.capacities)
      caches_.emplace_back(scheme.policy, capacity);
  }

 private:
  bool look_up(NodeId node, const Request& request, bool /*is_entrance*/) override {
    return caches_[node].use(request.object);
  }

  void deliver(const Request& request, const Trip& trip) override {
    for (std::size_t i = 0; i < trip.misses.size(); ++i) {
      if (!baseline_.keeps_copy(trip.misses.size() - i, random_.uniform())) continue;
      caches_[trip.misses[i].node].put({request.object, trip.size, trip.weight});
    }
    if (baseline_.gives_copy_away() && trip.served_by != the_server)
      caches_[trip.served_by].remove(request.object);
  }

  Baseline baseline_;
  Random random_;
  std::vector<placement::PolicyCache> caches_;
};

// Path placement, and tree placement on top of it: the steps that live nodes take, in one process.
class CoordinatedCaches final : public EnRouteCaches {
 public:
  CoordinatedCaches(const TreeScheme& scheme, const TreeSetup& setup) : EnRouteCaches(setup) {
    if (scheme.kind == TreeScheme::Kind::tree) epochs_.emplace(setup.epoch);
    ledgers_.reserve(setup.sites.capacities.size());
    for (const auto capacity : setup.sites.capacities) {
      auto estimator = estimator_for(setup.workload, capacity);
      estimator.half_life = setup.half_life.value_or(estimator.half_life);
      estimator.last_references = scheme.last_references;
      ledgers_.emplace_back(capacity, estimator);
    }
  }

  Outcome serve(const Request& request) override {
    if (epochs_ && epochs_->begins_epoch(request.time)) replan(request.time);
    return EnRouteCaches::serve(request);
  }

 private:
  bool look_up(NodeId node, const Request& request, bool is_entrance) override {
    auto& ledger = ledgers_[node];
    ledger.count_request(request.object,
                         is_entrance ? placement::Asker::client : placement::Asker::peer,
                         request.time);
    return ledger.holds(request.object);
  }

  void deliver(const Request& request, const Trip& trip) override {
    bids_.clear();
    for (const auto& miss : trip.misses)
      bids_.push_back(ledgers_[miss.node].bid(request.object, miss.link_cost, request.time));
    const auto keepers = placement::choose_keepers(bids_, trip.size, trip.weight);

    double to_copy = 0;
    for (auto i = trip.misses.size(); i-- > 0;) {
      auto& ledger = ledgers_[trip.misses[i].node];
      to_copy += trip.misses[i].link_cost;
      ledger.learn_size(request.object, trip.size);
      if (!ledger.wants(request.object, trip.size, std::ranges::binary_search(keepers, i),
                        request.time))
        continue;
      ledger.keep(request.object, trip.size, std::exchange(to_copy, 0) * trip.weight, request.time);
    }
  }

  void replan(TimePoint now) {
    const auto& options = setup().plan;
    std::vector<placement::Summary> summaries;
    summaries.reserve(ledgers_.size());
    for (const auto& ledger : ledgers_)
      summaries.push_back(ledger.summarise(options.most_objects, now));
    const auto plan = make_plan(setup().topology, summaries, options);
    for (NodeId node = 0; node < ledgers_.size(); ++node) {
      ledgers_[node].follow(plan.orders_for(node), now, epochs_->end());
    }
  }

  std::vector<placement::Ledger> ledgers_;
  std::vector<placement::Bid> bids_;
  std::optional<EpochClock> epochs_;
};

// The planner's layout for the known demand, in place from the start and never changed.
class StaticCaches final : public EnRouteCaches {
 public:
  explicit StaticCaches(const TreeSetup& setup) : EnRouteCaches(setup) {
    auto options = setup.plan;
    options.most_objects = setup.workload.sizes.size();
    options.rounds = 4;
    for (const auto& copies :
         make_plan(setup.topology, known_demand(setup.workload, setup.sites), options).copies) {
      auto& objects = layout_.emplace_back();
      for (const auto& copy : copies) objects.insert(copy.object);
    }
  }

 private:
  bool look_up(NodeId node, const Request& request, bool /*is_entrance*/) override {
    return layout_[node].contains(request.object);
  }

  void deliver(const Request& /*request*/, const Trip& /*trip*/) override {}

  std::vector<std::set<ObjectKey>> layout_;
};

std::optional<std::size_t> references_named(std::string_view estimator) {
  if (estimator.empty()) return std::nullopt;
  for (std::size_t count = 1; count <= EstimatorOptions::most_references; ++count) {
    if (estimator == fmt::format("last-{}", count)) return count;
  }
  throw std::invalid_argument(fmt::format(R"(unknown estimator "{}"; use last-1 to last-{})",
                                          estimator, EstimatorOptions::most_references));
}

}  // namespace

TreeScheme TreeScheme::named(std::string_view name) {
  static constexpr std::array<std::pair<std::string_view, Baseline::Rule>, 4> baselines = {{
      {"everywhere", Baseline::Rule::everywhere},
      {"leave-copy-down", Baseline::Rule::leave_copy_down},
      {"move-copy-down", Baseline::Rule::move_copy_down},
      {"probabilistic", Baseline::Rule::probabilistic},
  }};
  const auto [base, variant] = split_scheme_name(name);
  if (name == "static") return {.kind = Kind::static_layout};
  if (base == "path") return {.kind = Kind::path, .last_references = references_named(variant)};
  if (base == "tree") return {.kind = Kind::tree, .last_references = references_named(variant)};
  for (const auto& [known, rule] : baselines) {
    if (base != known) continue;
    if (variant.empty()) return {.rule = rule};
    if (std::ranges::count(policy_names(), variant) > 0)
      return {.rule = rule, .policy = std::string(variant)};
    throw std::invalid_argument(
        fmt::format(R"(unknown policy "{}"; use {})", variant, fmt::join(policy_names(), ", ")));
  }
  throw std::invalid_argument(fmt::format(
      R"(unknown scheme "{}"; use path, tree, static, everywhere, leave-copy-down, move-copy-down or probabilistic)",
      name));
}

std::unique_ptr<Caches> make_caches(const TreeScheme& scheme, const TreeSetup& setup) {
  if (scheme.kind == TreeScheme::Kind::baseline)
    return std::make_unique<BaselineCaches>(scheme, setup);
  if (scheme.kind == TreeScheme::Kind::static_layout) return std::make_unique<StaticCaches>(setup);
  return std::make_unique<CoordinatedCaches>(scheme, setup);
}

}  // namespace structcache::core::simulation
