#pragma once

#include <thread>

#include "server/cluster/messenger.hpp"
#include "server/net/loop.hpp"
#include "server/work/workers.hpp"

namespace structcache::server {

// All that a node does for its cluster unasked, on a thread of its own: probes, catching up with
// purges, digests, plans, and handing entries over.
class Coordinator {
 public:
  Coordinator(Cluster& cluster, Workers& workers);
  ~Coordinator();

 private:
  // Runs `step` again and again, with this pause between.
  Task<> repeat(Duration pause, Task<> (Coordinator::*step)());

  Task<> start_probes();
  Task<> probe(NodeId node);
  Task<> save_purges_if_changed();

  Task<> collect_digests();
  Task<> lead_epoch();
  Task<> send_migrations();

  Cluster& cluster_;
  Workers& workers_;
  Loop loop_;
  Messenger messenger_;
  std::optional<std::uint64_t> saved_mark_;
  std::jthread thread_;
};

}  // namespace structcache::server
