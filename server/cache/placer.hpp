#pragma once

#include "core/placement/node/ledger.hpp"
#include "core/store/store.hpp"

namespace structcache::server {

// Stands between the cache and its store on a node of a cluster, and chooses what makes way.
class Placer {
 public:
  // For every request, hit or miss.
  virtual void count_request(std::string_view key, core::placement::Asker asker) = 0;
  // As Store::insert, for a body. `miss_cost` is the weighted distance to the next copy.
  virtual bool insert(std::string_view key, const core::VersionHandle& version, core::Piece body,
                      double miss_cost) = 0;

 protected:
  ~Placer() = default;
};

}  // namespace structcache::server
