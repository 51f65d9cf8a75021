#include "core/simulation/files/network_files.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace structcache::core::simulation {
namespace {

using Json = nlohmann::ordered_json;

// A JSON object whose errors say where they are.
class Members {
 public:
  Members(const Json& json, std::string place) : json_(json), place_(std::move(place)) {
    if (!json.is_object()) fail(fmt::format("must be an object, not {}", kind_of(json)));
  }

  [[noreturn]] void fail(std::string_view fault) const {
    throw placement::Error(place_.empty() ? std::string(fault)
                                          : fmt::format("{}: {}", place_, fault));
  }

  // A misspelt field would otherwise be read as 0.
  void allow_only(std::initializer_list<std::string_view> keys) const {
    for (const auto& member : json_.items()) {
      if (std::ranges::count(keys, member.key()) > 0) continue;
      fail(fmt::format(R"(unknown field "{}"; the fields are {})", member.key(),
                       fmt::join(keys, ", ")));
    }
  }

  // Nothing if it is absent or null.
  const Json* find(std::string_view key) const {
    const auto found = json_.find(key);
    return found == json_.end() || found->is_null() ? nullptr : &*found;
  }

  double number(std::string_view key, double fallback) const {
    return json_.contains(key) ? typed(key, &Json::is_number, "a number").get<double>() : fallback;
  }

  std::string text(std::string_view key) const {
    return typed(key, &Json::is_string, "a string").get<std::string>();
  }
  const Json& list(std::string_view key) const { return typed(key, &Json::is_array, "an array"); }

 private:
  static std::string kind_of(const Json& json) {
    return json.is_structured() ? fmt::format("an {}", json.type_name())
                                : json.dump().substr(0, 60);
  }

  const Json& typed(std::string_view key, bool (Json::*is_right)() const noexcept,
                    std::string_view kind) const {
    const auto value = json_.find(key);
    if (value == json_.end()) fail(fmt::format(R"("{}" is missing)", key));
    if (!((*value).*is_right)())
      fail(fmt::format(R"("{}" must be {}, not {})", key, kind, kind_of(*value)));
    return *value;
  }

  const Json& json_;
  std::string place_;
};

// Shows each node to `visit` as well, for the fields that are not the topology's.
template <typename Visit>
placement::Topology read_topology(const Members& owner, std::string_view nodes_key,
                                  const Visit& visit) {
  std::vector<placement::NodeSpec> nodes;
  for (const auto& json : owner.list(nodes_key)) {
    const auto name = Members(json, fmt::format("nodes[{}]", nodes.size())).text("name");
    const Members node(json, fmt::format(R"(node "{}")", name));
    visit(node);
    nodes.push_back({name, std::nullopt, node.number("link_cost", 1)});
    if (node.find("parent")) nodes.back().parent = node.text("parent");
  }

  const auto* json = owner.find("second_server");
  if (!json) return placement::Topology(std::move(nodes));
  const Members second(*json, "second_server");
  return placement::Topology(
      std::move(nodes), placement::SecondServer{second.text("at"), second.number("link_cost", 1)});
}

placement::CopyLimit read_limit(const Members& copies) {
  using enum placement::CopyLimit::Rule;
  copies.allow_only({"exactly", "at_most"});
  const bool is_exact = copies.find("exactly") != nullptr;
  if (is_exact == (copies.find("at_most") != nullptr))
    copies.fail(R"(give either "exactly" or "at_most")");
  const std::string_view key = is_exact ? "exactly" : "at_most";
  const auto count = copies.number(key, 0);
  if (count < 0 || count != std::floor(count))
    copies.fail(fmt::format(R"("{}" must be a whole number from 0, but is {})", key, count));
  constexpr double beyond_any_network = 1e15;
  return {is_exact ? exactly : at_most,
          static_cast<std::size_t>(std::min(count, beyond_any_network))};
}

}  // namespace

ProblemFile problem_from_json(const Json& json) {
  const Members file(json, "");
  file.allow_only({"nodes", "copies", "second_server"});
  if (const auto* second = file.find("second_server"))
    Members(*second, "second_server").allow_only({"at", "link_cost"});
  placement::Problem problem;
  auto topology = read_topology(file, "nodes", [&](const Members& node) {
    node.allow_only({"name", "parent", "link_cost", "rate", "second_rate", "loss", "min_gain"});
    problem.stakes.push_back({node.number("rate", 0), node.number("second_rate", 0),
                              node.number("loss", 0), node.number("min_gain", 0)});
  });
  if (const auto* copies = file.find("copies"))
    problem.limit = read_limit(Members(*copies, "copies"));
  validate(topology, problem);
  return ProblemFile{std::move(topology), std::move(problem)};
}

ClusterFile cluster_from_json(const Json& json) {
  const Members file(json, "");
  std::size_t unmeasured = 0;
  const auto count = [&](const Members& node) { unmeasured += node.find("link_cost") ? 0 : 1; };
  const auto* cluster = file.find("cluster");
  auto topology = cluster ? read_topology(Members(*cluster, "cluster"), "nodes", count)
                          : read_topology(file, "cluster.nodes", count);
  if (topology.size() == 0) file.fail(R"("cluster.nodes" is empty)");
  topology.root_distance = cluster != nullptr && cluster->value("root_distance", Json()).is_number()
                               ? cluster->at("root_distance").get<double>()
                               : file.number("cluster.root_distance", 1);
  placement::check_amount(*topology.root_distance, topology.name(0), "root_distance");
  return ClusterFile{std::move(topology), unmeasured};
}

}  // namespace structcache::core::simulation
