#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "config/values/address.hpp"
#include "server/net/clock.hpp"
#include "server/net/host_names.hpp"
#include "server/net/task.hpp"

namespace structcache::server {

// Asks the system, which may take long. Gives none if the name is unknown, and throws NetError if
// that cannot be told.
Addresses look_up(const std::string& host);

// Looks up names and remembers them. Each lookup has a thread of its own, since none can be
// cancelled and a slow one must not hold up the rest. Safe to use from any loop.
class Resolver {
 public:
  using LookUp = std::function<Addresses(const std::string&)>;
  using Clock = std::function<Duration()>;

  explicit Resolver(LookUp ask = look_up, Clock clock = uptime);

  // At least one address. Throws NetError.
  Task<Addresses> resolve(std::string host, Duration timeout);

 private:
  class Table;
  std::shared_ptr<Table> table_;  // lookups may outlive the resolver
};

}  // namespace structcache::server
