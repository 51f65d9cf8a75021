#pragma once

#include <csignal>
#include <map>
#include <memory>
#include <regex>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "tests/e2e/support/origin.hpp"
#include "tests/e2e/support/proxy.hpp"

namespace structcache::e2e {

// Several daemons that form a cluster. Each starts alone on a free port, and joins on a reload.
class Nodes {
 public:
  struct Spec {
    std::string name;
    std::string parent;
    double link_cost = 1;
    Arguments settings;
    Arguments launcher;  // as for Proxy
  };

  static std::vector<Spec> chain() { return {{"root"}, {"mid", "root"}, {"edge", "mid"}}; }
  static std::vector<Spec> fork() {
    return {{"root", "", 16}, {"left", "root"}, {"right", "root"}};
  }
  static std::vector<Spec> one_two_four() {
    return {{"root"},          {"mid1", "root"},  {"mid2", "root"}, {"edge1", "mid1"},
            {"edge2", "mid1"}, {"edge3", "mid2"}, {"edge4", "mid2"}};
  }

  // `cluster` has the members of that section. `settings` are for every node.
  Nodes(std::vector<Spec> specs, nlohmann::json cluster, Arguments settings = {})
      : specs_(std::move(specs)), cluster_(std::move(cluster)), settings_(std::move(settings)) {
    for (const auto& spec : specs_) start(spec);
    join();
  }

  Proxy& operator[](const std::string& name) { return *nodes_.at(name).proxy; }

  // Kills a node. `restart` brings it back on another port.
  void kill(const std::string& name) {
    nodes_.at(name).proxy->process().kill();
    nodes_.at(name).is_dead = true;
  }
  void restart(const std::string& name) {
    start(*std::ranges::find(specs_, name, &Spec::name));
    join();
  }

  // The same, with another launcher.
  void replace(const std::string& name, const Arguments& launcher) {
    kill(name);
    std::ranges::find(specs_, name, &Spec::name)->launcher = launcher;
    restart(name);
  }

  void reload(const std::string& name) {
    auto& node = nodes_.at(name);
    node.proxy->signal(SIGHUP);
    node.proxy->await_log("reloaded the settings", ++node.reloads);
  }

  std::uint64_t total(const std::string& statistic) {
    std::uint64_t sum = 0;
    for (const auto& [name, node] : nodes_) sum += node.proxy->statistic(statistic);
    return sum;
  }

  // The nodes that have an entry for the URL, or for an answer from it. Looking counts no request.
  std::vector<std::string> holders_of(const std::string& url) {
    std::vector<std::string> holders;
    for (const auto& spec : specs_) {
      auto socket = Socket::to((*this)[spec.name].admin_port());
      socket.send(request_text("GET", "/api/entries?prefix=" + percent_encode(url)));
      if (read_message(socket).body.find('"' + url + '"') != std::string::npos)
        holders.push_back(spec.name);
    }
    return holders;
  }

 private:
  struct Node {
    std::unique_ptr<Proxy> proxy;
    std::size_t reloads = 0;
    bool is_dead = false;
  };

  void start(const Spec& spec) {
    auto settings = settings_;
    settings.insert(settings.end(), spec.settings.begin(), spec.settings.end());
    const nlohmann::json alone = {{"cluster", {{"tls", cluster_.value("tls", false)}}}};
    settings.insert(settings.end(), {"threads=1", "node=" + spec.name,
                                     "--config=" + files_.write(spec.name, alone.dump())});
    nodes_[spec.name] = {std::make_unique<Proxy>(settings, spec.launcher)};
  }

  // Parents go first, so that no node finds its own a stranger.
  void join() {
    auto cluster = cluster_;
    if (!cluster.contains("secret")) cluster["secret"] = "a secret of the tests";
    for (const auto& spec : specs_) {
      const auto& proxy = (*this)[spec.name];
      nlohmann::json node = {
          {"name", spec.name},
          {"link_cost", spec.link_cost},
          {"address", fmt::format("127.0.0.1:{}",
                                  cluster.value("tls", false) ? proxy.tls_port() : proxy.port())}};
      if (!spec.parent.empty()) node["parent"] = spec.parent;
      cluster["nodes"].push_back(node);
    }
    for (const auto& spec : specs_) {
      if (nodes_.at(spec.name).is_dead) continue;
      files_.write(spec.name, nlohmann::json{{"cluster", cluster}}.dump());
      reload(spec.name);
    }
    // A node may have probed its children before they had joined. A purge shows it who is there.
    for (const auto& [name, node] : nodes_) {
      if (!node.is_dead) node.proxy->send("PURGE", "http://nothing.invalid/");
    }
  }

  std::vector<Spec> specs_;
  nlohmann::json cluster_;
  Arguments settings_;
  TempFolder files_;
  std::map<std::string, Node> nodes_;
};

// Calls the node's admin API. With `content` it is a POST.
inline nlohmann::json call_api(const Proxy& node, const std::string& path,
                               const nlohmann::json& content = {}) {
  auto socket = Socket::to(node.admin_port());
  socket.send(content.is_null() ? request_text("GET", path)
                                : request_text("POST", path, {}, content.dump()));
  return nlohmann::json::parse(read_message(socket).body);
}

// The nodes that a reply came through, such as "root mid edge".
inline std::string nodes_passed(const Message& reply) {
  static const std::regex parameters(";[^,]*,?");
  return std::regex_replace(reply.header("Cache-Status"), parameters, "");
}

// The members of `cluster` for a test that kills no node. A slow machine must not pass for a death.
inline nlohmann::json placing(const std::string& placement) {
  return {{"placement", placement}, {"epoch", "100ms"}, {"peer_timeout", "20s"}};
}

}  // namespace structcache::e2e
