#include "config/cluster_rules.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

namespace structcache::config {
namespace {

constexpr std::size_t max_cluster_nodes = 4096;
constexpr std::size_t max_cluster_depth = 32;

// A misspelt member would otherwise pass for one that is left out.
void check_members(const Json& value, std::initializer_list<std::string_view> required,
                   std::initializer_list<std::string_view> optional) {
  if (!value.is_object())
    throw Error(fmt::format("expected an object with {}", fmt::join(required, ", ")));
  for (const auto& member : value.items()) {
    if (std::ranges::count(required, member.key()) + std::ranges::count(optional, member.key()) ==
        0) {
      throw Error(fmt::format(R"(unknown member "{}"; the members are {}, {})", member.key(),
                              fmt::join(required, ", "), fmt::join(optional, ", ")));
    }
  }
  for (const auto name : required) {
    if (!value.contains(name)) throw Error(fmt::format(R"("{}" is missing)", name));
  }
}

template <typename T>
std::optional<T> member_of(const Json& value, const std::string& name, const Kind<T>& kind) {
  if (!value.contains(name) || (value[name].is_null() && (name == "parent" || name == "link_cost")))
    return std::nullopt;
  try {
    return kind.read(value[name]);
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", name, error.what()));
  }
}

ClusterNode read_cluster_node(const Json& value) {
  try {
    check_members(value, {"name", "address"}, {"parent", "link_cost"});
    ClusterNode node;
    node.name = *member_of(value, "name", token());
    node.address = *member_of(value, "address", parsed<Endpoint>());
    node.parent = member_of(value, "parent", token()).value_or("");
    node.link_cost = member_of(value, "link_cost", amount());
    if (node.address.port == 0) throw Error("address: its peers need a port other than 0");
    return node;
  } catch (const Error& error) {
    const auto& known_as = value.contains("name") ? value["name"] : value;
    throw Error(fmt::format("node {}: {}",
                            known_as.dump(-1, ' ', false, Json::error_handler_t::replace),
                            error.what()));
  }
}

void validate_tree(const std::vector<ClusterNode>& nodes) {
  const auto fail = [](const ClusterNode& node, std::string_view fault) {
    throw Error(fmt::format(R"(cluster.nodes: node "{}": {})", node.name, fault));
  };
  if (nodes.size() > max_cluster_nodes)
    throw Error(fmt::format("cluster.nodes: there may be at most {}", max_cluster_nodes));
  std::map<std::string, const ClusterNode*> by_name;
  std::map<std::string, std::string> by_address;
  for (const auto& node : nodes) {
    if (!by_name.emplace(node.name, &node).second) fail(node, "the name is used twice");
    if (const auto [other, is_new] = by_address.emplace(node.address.text(), node.name); !is_new) {
      fail(node, fmt::format(R"(its address is also that of "{}")", other->second));
    }
  }
  for (const auto& node : nodes) {
    if (!node.parent.empty() && !by_name.contains(node.parent))
      fail(node, fmt::format(R"(its parent "{}" is not a node)", node.parent));
  }
  for (const auto& node : nodes) {
    std::size_t depth = 0;
    for (const auto* above = &node; !above->parent.empty();) {
      above = by_name.at(above->parent);
      if (above == &node) fail(node, "it is its own ancestor");
      if (++depth > max_cluster_depth)
        fail(node, fmt::format("its parents form a cycle, or a chain of more than {}",
                               max_cluster_depth));
    }
  }
}

}  // namespace

Kind<ClusterNode> cluster_node() {
  const auto write = [](const ClusterNode& node) {
    Json value = {{"name", node.name}, {"address", node.address.text()}};
    if (!node.parent.empty()) value["parent"] = node.parent;
    if (node.link_cost) value["link_cost"] = *node.link_cost;
    return value;
  };
  return {Shape::scalar, read_cluster_node, write};
}

Kind<MirrorServer> mirror_server() {
  const auto read = [](const Json& value) {
    check_members(value, {"at", "origin", "mirror"}, {"link_cost"});
    MirrorServer server;
    server.at = *member_of(value, "at", token());
    server.link_cost = member_of(value, "link_cost", amount()).value_or(1);
    server.origin = *member_of(value, "origin", site_without_credentials());
    server.mirror = *member_of(value, "mirror", site_without_credentials());
    return server;
  };
  const auto write = [](const MirrorServer& server) {
    return Json{{"at", server.at},
                {"link_cost", server.link_cost},
                {"origin", server.origin.text()},
                {"mirror", server.mirror.text()}};
  };
  return {Shape::scalar, read, write};
}

Kind<CopyRule> copy_rule() {
  const auto read = [](const Json& value) {
    if (!value.is_object() || value.size() != 1 ||
        !(value.contains("exactly") || value.contains("at_most"))) {
      throw Error(R"(expected {"exactly": N} or {"at_most": N})");
    }
    return CopyRule{value.contains("exactly"), count(0, max_cluster_nodes).read(value.front())};
  };
  return {Shape::scalar, read, [](const CopyRule& rule) {
            return Json{{rule.is_exact ? "exactly" : "at_most", rule.count}};
          }};
}

void validate_cluster(const Settings& settings) {
  const auto& cluster = settings.cluster;
  if (cluster.nodes.empty()) return;
  validate_tree(cluster.nodes);
  if (cluster.secret.empty() == cluster.secret_file.empty())
    throw Error("cluster: give one of cluster.secret and cluster.secret_file");
  if (cluster.placement != "tree" && (cluster.copies || cluster.min_gain > 0)) {
    throw Error(R"(cluster.copies and cluster.min_gain need "placement": "tree")");
  }
  if (cluster.copies && cluster.copies->is_exact && cluster.copies->count > cluster.nodes.size()) {
    throw Error(fmt::format("cluster.copies: there are only {} nodes", cluster.nodes.size()));
  }
  if (const auto& second = cluster.second_server; second && !cluster.find(second->at)) {
    throw Error(
        fmt::format(R"(cluster.second_server: it is at "{}", which is not a node)", second->at));
  }
  if (cluster.tls && (settings.tls.certificate.empty() || settings.tls.key.empty())) {
    throw Error("cluster.tls needs tls.certificate and tls.key");
  }
}

}  // namespace structcache::config
