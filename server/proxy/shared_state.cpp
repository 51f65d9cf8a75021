#include "server/proxy/shared_state.hpp"

#include <random>

#include <fmt/format.h>

#include "server/access/reach.hpp"
#include "server/net/loop.hpp"

namespace structcache::server {
namespace {

// With fewer, a couple of slow queries would hold up all the quick ones.
constexpr std::size_t min_workers = 4;

// Two proxies may well have one name, so the name alone cannot reveal a loop.
std::string via_member(std::string_view node) {
  std::random_device random;
  return fmt::format("{} ({:08x}{:08x})", node, random(), random());
}

std::unique_ptr<Users> load_users(const config::Settings& settings) {
  if (settings.access.users_file.empty()) return nullptr;
  return std::make_unique<Users>(settings.access.users_file, settings.limits.queued_work);
}

}  // namespace

SharedState::SharedState(const config::Settings& all_settings, std::vector<SocketAddress> listeners)
    : settings(all_settings),
      via(via_member(settings.node)),
      access(settings, std::move(listeners), interface_addresses()),
      users(load_users(settings)),
      connector(settings, access, via),
      cache(settings),
      queries(std::max(min_workers, usable_cores()), settings.limits.queued_work),
      access_log(settings.log.access) {}

}  // namespace structcache::server
