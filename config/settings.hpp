#pragma once

#include <chrono>
#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "config/api.hpp"
#include "config/cluster.hpp"
#include "config/values/address.hpp"
#include "config/values/pattern.hpp"
#include "config/values/site.hpp"
#include "config/values/web_origin.hpp"

namespace structcache::config {

using Time = std::chrono::milliseconds;

constexpr std::size_t kibibyte = 1024;
constexpr std::size_t mebibyte = 1024 * kibibyte;

// One member of `cache.rules`.
struct UrlRule {
  UrlPattern match;
  std::optional<Time> lifetime;
  bool revalidate = false;
  bool bypass = false;
  std::optional<Time> shield;
};

// Every setting, with its default. Its key and meaning are in table.cpp.
struct Settings {
  Endpoint listen{"127.0.0.1", 3128};
  std::optional<Endpoint> admin = Endpoint{"127.0.0.1", 3129};
  std::string node = "structcache";
  std::optional<std::size_t> threads;
  std::optional<Site> origin;

  struct Forward {
    std::optional<bool> enabled;
  } forward;

  struct Gateway {
    std::optional<bool> enabled;
    std::vector<OriginPattern> cors_origins;
  } gateway;

  struct Api {
    // A file that lists no keys locks everyone out, and does not let everyone in.
    bool needs_keys() const { return !keys.empty() || !keys_file.empty(); }

    std::string prefix = "auto";
    Time shield = std::chrono::minutes(1);
    std::size_t max_body = 256 * kibibyte;
    std::map<std::string, std::string> views;
    std::vector<ApiKey> keys;
    std::string keys_file;
  } api;

  struct Tls {
    std::optional<Endpoint> listen;
    std::string certificate;
    std::string key;
  } tls;

  struct Cache {
    std::size_t size = 256 * mebibyte;
    std::string dir;
    std::size_t disk_size = 10240 * mebibyte;
    std::string object_policy = "gdfs";
    std::string xml_policy = "structcache";
    std::string cost_model = "requests";
    std::vector<UrlRule> rules;
    std::size_t max_unsized_object = 8 * mebibyte;
    Time shared_fetch_wait = std::chrono::seconds(10);
    Time stale_if_unreachable = std::chrono::minutes(5);
    Time shield_stale = std::chrono::days(1);
  } cache;

  struct XPath {
    std::vector<UrlPattern> exclude;
    Time remember_non_xml = std::chrono::minutes(1);
    std::size_t max_length = 4 * kibibyte;
    std::size_t max_nesting = 64;
    Time max_time = std::chrono::seconds(2);
    std::size_t max_answer = 64 * mebibyte;
    std::size_t max_redirects = 10;
  } xpath;

  struct Xml {
    bool strict = false;
    std::size_t max_size = 2048 * mebibyte;
    std::size_t max_depth = 1024;
    std::map<std::string, std::string> catalogue;
  } xml;

  struct Access {
    std::vector<Network> clients;
    std::vector<Network> trusted_proxies;
    std::vector<Destination> destinations;
    std::vector<Destination> only_destinations;
    std::vector<Destination> denied_destinations;
    std::vector<PortRange> ports = {{80, 80}, {443, 443}, {1024, 65535}};
    std::vector<PortRange> connect_ports = {{443, 443}};
    std::string users_file;
    std::string admin_token;
    std::string admin_token_file;
    std::vector<std::string> admin_hosts;
  } access;

  struct Upstream {
    std::optional<Site> parent;
    std::string ca_file;
    bool via = true;
    std::string user_agent = "structcache/" STRUCTCACHE_VERSION;
    Time connect_timeout = std::chrono::seconds(10);
    Time timeout = std::chrono::seconds(60);
    Time idle_timeout = std::chrono::seconds(30);
    std::size_t max_idle = 256;
  } upstream;

  struct Limits {
    std::size_t target = 16 * kibibyte;
    std::size_t headers = 32 * kibibyte;
    std::size_t connections = 20'000;
    std::optional<std::size_t> connections_per_client;
    Time idle_timeout = std::chrono::seconds(75);
    Time header_timeout = std::chrono::seconds(15);
    Time client_timeout = std::chrono::seconds(45);
    Time tunnel_timeout = std::chrono::minutes(30);
    Time drain_timeout = std::chrono::seconds(20);
    std::size_t work_memory = 512 * mebibyte;
    std::size_t queued_work = 512;
  } limits;

  struct Log {
    std::string access = "stdout";
    std::string format = "json";
    std::string level = "info";
  } log;

  struct Cluster {
    // Null if there is no such node.
    const ClusterNode* find(std::string_view name) const {
      for (const auto& one : nodes) {
        if (one.name == name) return &one;
      }
      return nullptr;
    }

    std::vector<ClusterNode> nodes;
    std::string secret;
    std::string secret_file;
    std::string placement = "path";
    Time epoch = std::chrono::seconds(10);
    Time peer_timeout = std::chrono::seconds(2);
    std::optional<double> root_distance;
    std::size_t summary_objects = 2000;
    std::optional<std::size_t> last_references;
    std::optional<CopyRule> copies;
    double min_gain = 0;
    std::optional<MirrorServer> second_server;
    bool tls = false;
    std::string tunnels = "direct";
  } cluster;

  bool forward_enabled() const { return forward.enabled.value_or(!origin); }
  bool gateway_enabled() const { return gateway.enabled.value_or(!origin); }

  // Empty if the routes for apps are off.
  std::string api_prefix() const {
    if (api.prefix == "auto") return gateway_enabled() && !origin ? "/v1" : "";
    return api.prefix == "off" ? "" : api.prefix;
  }
};

}  // namespace structcache::config
