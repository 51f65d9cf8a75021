#pragma once

#include <memory>
#include <string>
#include <vector>

#include "server/client/exchange.hpp"
#include "server/cluster/protocol/status.hpp"
#include "server/proxy/shared_state.hpp"
#include "server/report/counters.hpp"

namespace structcache::server {

// The daemon, as the admin listener sees it. For use on the listener's loop.
class Overseen {
 public:
  // The settings, caches and cluster in force. A reload replaces them.
  virtual std::shared_ptr<SharedState> state() const = 0;
  // One for each loop.
  virtual std::vector<const Counters*> counters() const = 0;
  virtual std::size_t connections() const = 0;
  virtual bool is_draining() const = 0;
  // Where the proxy listens.
  virtual SocketAddress address() const = 0;
  // Asks the other nodes. Has none if the daemon stands alone.
  virtual Task<ClusterStatus> cluster() = 0;

  // Purges here and throughout the cluster. `purge` names its URL as cache keys do.
  virtual Task<Purged> purge(core::Purge purge) = 0;
  // The proxy's reply to a GET of `url` for this client, under all its destination rules. It may be
  // a problem. Its `Document-Size` is that of an answer's document, or 0.
  virtual Task<Reply> ask_proxy(config::Address client, core::Url url, core::Fields fields) = 0;
  // The same for a call as an app would make it.
  virtual Task<Reply> ask_api(config::Address client, Call call, std::string url) = 0;

 protected:
  ~Overseen() = default;
};

}  // namespace structcache::server
