#pragma once

#include <thread>

#include "server/cluster/messenger.hpp"
#include "server/net/loop.hpp"
#include "server/work/workers.hpp"

namespace structcache::server {

// All that a node does for its cluster unasked, on a thread of its own: probes, catching up with
// purges, digests, plans, and moving entries and pages.
class Coordinator {
 public:
  explicit Coordinator(Cluster& cluster);
  ~Coordinator();

 private:
  using Step = std::function<Task<>()>;

  // Runs `step` again and again, with this pause between.
  Task<> repeat(Duration pause, Step step);
  // The same, whenever the bell has rung, and now and then besides.
  Task<> repeat_on(Doorbell& doorbell, Step step);
  void start_steps();

  Task<> start_probes();
  Task<> probe(NodeId node);
  Task<> save_purges_if_changed();

  Task<> lead_epoch();

  Cluster& cluster_;
  Loop loop_;
  Messenger messenger_;
  std::optional<std::uint64_t> saved_mark_;
  std::jthread thread_;
};

}  // namespace structcache::server
