#include "server/daemon/reloading.hpp"

#include <fmt/format.h>

#include "server/log/log.hpp"

namespace structcache::server {

config::Settings as_far_as_reloadable(config::Settings wanted, const config::Settings& running) {
  const auto keep = [](std::string_view key, auto& value, const auto& in_force) {
    if (value != in_force) log_warning(fmt::format("the new value of {} needs a restart", key));
    value = in_force;
  };
  keep("listen", wanted.listen, running.listen);
  keep("admin", wanted.admin, running.admin);
  keep("tls.listen", wanted.tls.listen, running.tls.listen);
  keep("node", wanted.node, running.node);
  keep("threads", wanted.threads, running.threads);
  keep("cache.dir", wanted.cache.dir, running.cache.dir);
  keep("cache.object_policy", wanted.cache.object_policy, running.cache.object_policy);
  keep("cache.xml_policy", wanted.cache.xml_policy, running.cache.xml_policy);
  keep("limits.work_memory", wanted.limits.work_memory, running.limits.work_memory);
  keep("limits.queued_work", wanted.limits.queued_work, running.limits.queued_work);
  keep("cluster.tls", wanted.cluster.tls, running.cluster.tls);
  return wanted;
}

}  // namespace structcache::server
