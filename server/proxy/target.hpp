#pragma once

#include <optional>

#include "config/settings.hpp"
#include "server/cluster/protocol/notes.hpp"
#include "server/net/socket_address.hpp"
#include "server/query/shared_queries.hpp"

namespace structcache::server {

// The three ways in, and that of other nodes.
enum class Ingress { forward, gateway, site, peer };

struct Target {
  Ingress ingress;
  core::Url url;
  std::optional<QueryTarget> query;
  bool is_anonymous = false;  // see Gateway::anonymous_prefix
};

// Reads request targets under the settings. What it cannot use is a Problem.
class TargetParser {
 public:
  explicit TargetParser(const config::Settings& settings,
                        std::vector<SocketAddress> listeners = {});

  Target parse(const core::RequestHead& request) const;
  // For an absolute URL, which may be any that some way in would serve.
  Target parse_for_operator(const core::RequestHead& request) const;
  // A peer has told the URL from the XPath already.
  static Target parse_for_peer(const core::RequestHead& request, const RequestNote& note);
  // The destination of a CONNECT.
  core::Url parse_tunnel(std::string_view target, Ingress ingress) const;

  bool is_for_gateway(std::string_view target) const;

 private:
  Target locate(std::string_view target) const;
  bool names_this_proxy(const core::Url& url) const;
  std::optional<QueryTarget> find_query(const core::RequestHead& request,
                                        const core::Url& url) const;

  const config::Settings& settings_;
  const std::vector<SocketAddress> listeners_;
  std::optional<core::Url> site_;
};

}  // namespace structcache::server
