#include "core/simulation/studies/scenarios.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/simulation/replay/sibling_schemes.hpp"
#include "core/simulation/replay/tree_schemes.hpp"
#include "core/simulation/workload/generators.hpp"
#include "core/simulation/workload/networks.hpp"

namespace structcache::core::simulation {
namespace {

Traffic traffic_of(const Point& point, std::vector<double> client_rates) {
  return {.requests = point.count("requests"),
          .client_rates = std::move(client_rates),
          .zipf = point.number("zipf"),
          .mean_size = point.count("object-size"),
          .size_spread = point.number("size-spread"),
          .seed = point.count("seed")};
}

template <typename Generate>
Workload workload_of(const Point& point, const StudyInputs& inputs, const Generate& generate) {
  auto workload = inputs.trace ? *inputs.trace : generate();
  if (point["object-sizes"].text == "equal") workload.equalise_sizes();
  return workload;
}

Duration epoch_of(const Point& point, const Workload& workload) {
  constexpr int usual_epochs = 20;
  return point.has("epoch") ? point.time("epoch")
                            : workload.duration() / usual_epochs + Duration(1);
}

class TreeScenario : public Scenario {
 public:
  TreeScenario(const Point& point, const StudyInputs& inputs, TreeNetwork network)
      : point_(point), network_(std::move(network)), workload_(workload_of(point, inputs, [&] {
          return generate_zipf(traffic_of(point, network_.client_rates), point.count("objects"),
                               point.count("shifts"));
        })) {}

  const Workload& workload() const final { return workload_; }
  std::size_t capacity() const final { return point_.capacity("size", workload_.total_bytes()); }

  std::unique_ptr<Caches> caches(std::string_view scheme) const override {
    auto setup = plain_setup();
    setup.plan.most_objects = point_.count("plan-size");
    setup.plan.min_gain = point_.number("min-gain");
    if (point_.has("most-copies"))
      setup.plan.limit = {placement::CopyLimit::Rule::at_most, point_.count("most-copies")};
    if (point_.has("half-life")) setup.half_life = point_.number("half-life");
    setup.epoch = epoch_of(point_, workload_);
    setup.probability = point_.number("probability");
    setup.seed = point_.count("seed");
    return make_caches(TreeScheme::named(scheme), setup);
  }

 protected:
  TreeSetup plain_setup() const {
    return {network_.topology,
            workload_,
            {std::vector(network_.topology.size(), capacity()), network_.entrances},
            {.cost_model = cost_model_of(point_)}};
  }

 private:
  Point point_;
  TreeNetwork network_;
  Workload workload_;
};

// A tree of one node, which keeps everything that passes.
class SingleCacheScenario final : public TreeScenario {
 public:
  SingleCacheScenario(const Point& point, const StudyInputs& inputs)
      : TreeScenario(point, inputs, full_tree(1, 1)) {}

  std::unique_ptr<Caches> caches(std::string_view policy) const override {
    return make_caches({.policy = std::string(policy)}, plain_setup());
  }
};

TreeNetwork tree_network_of(const Point& point, const StudyInputs& inputs) {
  if (inputs.cluster) return TreeNetwork::of(*inputs.cluster);
  const auto& shape = point["network"].text;
  if (shape == "wide-area") return wide_area_tree(point.count("seed"));
  if (shape == "full") return full_tree(point.count("levels"), point.count("fanout"));
  return random_tree(point.count("levels"), point.count("fanout"), point.count("seed"));
}

SiblingNetwork sibling_network_of(const Point& point, const StudyInputs& inputs) {
  if (inputs.cluster) return SiblingNetwork::of(*inputs.cluster);
  return full_hierarchy(point.count("levels"), point.count("fanout"), point.number("growth"),
                        point.number("idle"));
}

class SiblingScenario final : public Scenario {
 public:
  SiblingScenario(const Point& point, const StudyInputs& inputs)
      : point_(point),
        network_(sibling_network_of(point, inputs)),
        workload_(workload_of(point, inputs, [&] {
          return generate_sharing(traffic_of(point, network_.client_rates), network_.hierarchy,
                                  network_.entrances, point.count("group-objects"),
                                  point.number("sharing"));
        })) {}

  const Workload& workload() const override { return workload_; }

  // As in the paper, a share is of the objects that one client can ask for.
  std::size_t capacity() const override {
    if (!workload_.true_demand) return point_.capacity("size", workload_.total_bytes());
    std::size_t groups = 0;
    for (const auto& group : network_.hierarchy.groups())
      groups = std::max(groups, group.depth + 1);
    return point_.capacity("size", groups * point_.count("group-objects") * workload_.mean_size());
  }

  std::unique_ptr<Caches> caches(std::string_view scheme) const override {
    SiblingSetup setup = {.hierarchy = network_.hierarchy,
                          .workload = workload_,
                          .sites = {.entrances = network_.entrances},
                          .epoch = epoch_of(point_, workload_),
                          .damping = point_.number("damping")};
    const auto usual_capacity = static_cast<double>(capacity());
    for (const auto relative : network_.relative_capacities)
      setup.sites.capacities.push_back(std::llround(relative * usual_capacity));
    if (point_["predictor"].text == "ideal") setup.predictor = Predictor::ideal;
    if (point_["predictor"].text == "damped") setup.predictor = Predictor::damped;
    return make_caches(SiblingScheme::named(scheme), setup);
  }

 private:
  Point point_;
  SiblingNetwork network_;
  Workload workload_;
};

}  // namespace

CostModel cost_model_of(const Point& point) {
  return point.has("cost-model") ? cost_model_named(point["cost-model"].text) : CostModel::requests;
}

std::unique_ptr<Scenario> prepare_objects(const Point& point, const StudyInputs& inputs) {
  return std::make_unique<SingleCacheScenario>(point, inputs);
}

std::unique_ptr<Scenario> prepare_tree(const Point& point, const StudyInputs& inputs) {
  return std::make_unique<TreeScenario>(point, inputs, tree_network_of(point, inputs));
}

std::unique_ptr<Scenario> prepare_siblings(const Point& point, const StudyInputs& inputs) {
  return std::make_unique<SiblingScenario>(point, inputs);
}

}  // namespace structcache::core::simulation
