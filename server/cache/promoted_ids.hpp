#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "server/disk/disk.hpp"

namespace structcache::server {

// A look-up on disk numbers the version that it finds. Finding pages puts nothing in memory, so
// this keeps that number while they are in use. Queries that find them meanwhile then have one
// version, and can share its validation. Safe to use from any thread.
class PromotedIds {
 public:
  // If its entry is in use under a number that is still current, `found` takes that and its file.
  void unify(DiskPages& found, const std::function<bool(core::VersionId)>& is_current) {
    const std::scoped_lock lock(mutex_);
    std::erase_if(in_use_, [](const auto& each) { return each.second.file.expired(); });
    auto& known = in_use_[found.entry];
    auto file = known.file.lock();
    if (file && is_current(known.id)) {
      found.file = std::move(file);
      found.version.id = known.id;
    } else {
      known = {found.file, found.version.id};
    }
  }

 private:
  struct Use {
    std::weak_ptr<const PageFile> file;
    core::VersionId id = 0;
  };

  std::mutex mutex_;
  std::map<std::uint64_t, Use> in_use_;  // by entry
};

}  // namespace structcache::server
