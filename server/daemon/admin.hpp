#pragma once

#include <functional>
#include <string>
#include <vector>

#include "server/admin/overseen.hpp"
#include "server/client/exchange.hpp"

namespace structcache::server {

using Statistics = std::vector<std::pair<std::string_view, std::uint64_t>>;

// The pages of the admin listener.
class Admin final : public Service {
 public:
  explicit Admin(Overseen& daemon) : daemon_(&daemon) {}
  // Without a daemon to oversee there are only /healthz and /api/stats, on loopback.
  Admin(std::string node, std::function<Statistics()> statistics)
      : node_(std::move(node)), statistics_(std::move(statistics)) {}

  Task<Reply> respond(Exchange& exchange) override;
  Reply refuse(Exchange& exchange, const Problem& problem) override;

 private:
  Task<Reply> route(Exchange& exchange);
  Reply route_without_daemon(const core::RequestHead& request) const;

  Overseen* daemon_ = nullptr;
  std::string node_;
  std::function<Statistics()> statistics_;
};

}  // namespace structcache::server
