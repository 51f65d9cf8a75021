#pragma once

#include <functional>
#include <string>
#include <vector>

#include "server/client/exchange.hpp"

namespace structcache::server {

using Statistics = std::vector<std::pair<std::string_view, std::uint64_t>>;

// The pages of the admin listener.
class Admin final : public Service {
 public:
  Admin(std::string node, std::function<Statistics()> statistics)
      : node_(std::move(node)), statistics_(std::move(statistics)) {}

  Task<Reply> respond(Exchange& exchange) override;
  Reply refuse(Exchange& exchange, const Problem& problem) override;

 private:
  std::string node_;
  std::function<Statistics()> statistics_;
};

}  // namespace structcache::server
