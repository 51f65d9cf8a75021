#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/store/key.hpp"

namespace structcache::server {

// Some of the entries on disk, in the order of their ids, and how full it is.
struct DiskSurvey {
  struct Entry {
    core::CacheKey key;     // see disk_tier::companion_key for that of pages
    std::size_t bytes = 0;  // a guess, for a body that the index holds
  };

  std::vector<Entry> entries;
  std::optional<std::uint64_t> next;  // where to go on; nothing after the last
  std::uint64_t used = 0;
  std::uint64_t room = 0;
};

}  // namespace structcache::server
