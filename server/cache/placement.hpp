#pragma once

#include "core/engine/subject.hpp"
#include "core/store/store.hpp"

namespace structcache::server {

// What the next hop advises for one response. A daemon that stands alone keeps all that it may.
struct KeepAdvice {
  bool in_memory = true;
  bool on_disk = true;
  bool is_gift = false;              // a plan wants it sent to another node
  double miss_cost = 1;              // the weighted distance to the next copy
  std::optional<core::Claim> claim;  // for a peer's answer, which competes with pages
};

// Decides what memory and disk keep, on a node of a cluster. Safe to use from any thread.
class Placement {
 public:
  // For every request for an object, hit or miss.
  virtual void count_request(core::KeyView key, bool is_from_peer) = 0;
  // Makes room for so much of a body, which is about to be written to the disk.
  virtual void expect_on_disk(core::KeyView key, const core::Version& version,
                              std::optional<std::uint64_t> length, double miss_cost) = 0;
  // As Store::insert, for a body.
  virtual bool insert(core::KeyView key, const core::VersionHandle& version,
                      const core::Component& body, double miss_cost) = 0;
  // For a gift that has been fetched, whether or not it is kept too.
  virtual void give_away(core::KeyView key, const core::VersionHandle& version,
                         const core::Content& body) = 0;

 protected:
  ~Placement() = default;
};

}  // namespace structcache::server
