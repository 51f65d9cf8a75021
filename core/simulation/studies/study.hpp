#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "core/placement/en_route/topology.hpp"
#include "core/simulation/replay/replay.hpp"
#include "core/simulation/studies/parameters.hpp"

namespace structcache::core::simulation {

// What the user's files hold.
struct StudyInputs {
  std::optional<Workload> trace;
  std::optional<placement::Topology> cluster;
};

// The network and the requests at one point of a sweep, the same for every scheme.
class Scenario {
 public:
  virtual ~Scenario() = default;
  virtual const Workload& workload() const = 0;

  // Of one cache, in bytes.
  virtual std::size_t capacity() const = 0;

  virtual std::unique_ptr<Caches> caches(std::string_view scheme) const = 0;
};

struct Preset {
  std::string_view name;
  std::string_view description;
  std::string_view schemes;
  ParameterTexts values;
};

// One subcommand of `simulate`.
struct Study {
  std::string_view name;
  std::string_view description;
  std::string_view examples;

  std::string_view scheme_option;  // "policy" or "scheme"
  std::string_view scheme_help;
  void (*check_scheme)(std::string_view scheme);  // throws std::invalid_argument

  bool has_network = false;
  std::vector<Parameter> parameters;      // "size" comes first
  std::vector<Preset> presets;            // the first is the default
  std::vector<std::string_view> metrics;  // the first is charted by default

  std::unique_ptr<Scenario> (*prepare)(const Point& point, const StudyInputs& inputs);
};

const Study& objects_study();
const Study& tree_study();
const Study& siblings_study();

// "requests" where the study has no such parameter.
CostModel cost_model_of(const Point& point);

}  // namespace structcache::core::simulation
