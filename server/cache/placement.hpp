#pragma once

#include "core/store/store.hpp"

namespace structcache::server {

// What the next hop advises for one response. A daemon that stands alone keeps all that it may.
struct KeepAdvice {
  bool in_memory = true;
  bool on_disk = true;
  double miss_cost = 1;  // the weighted distance to the next copy
};

// Decides what memory keeps, on a node of a cluster. Safe to use from any thread.
class Placement {
 public:
  // For every request, hit or miss.
  virtual void count_request(core::KeyView key, bool is_from_peer) = 0;

  // As Store::insert, for a body.
  virtual bool insert(core::KeyView key, const core::VersionHandle& version,
                      const core::Component& body, double miss_cost) = 0;

 protected:
  ~Placement() = default;
};

}  // namespace structcache::server
