#pragma once

#include <cstdint>
#include <string>

#include "core/store/version.hpp"

namespace structcache::server::disk_tier {

// Names an entry and its body's file. Later entries have higher ids.
using EntryId = std::uint64_t;

// How a body is stored.
struct Layout {
  std::uint64_t length = 0;      // before packing
  std::uint64_t file_bytes = 0;  // what its file takes of the disk; 0 if the index holds the body
  std::string blocks;            // the stored size and the checksum of each
};

// One variant of one key.
struct Entry {
  EntryId id = 0;
  std::string key;
  core::Version version;  // its id is 0 if an earlier run wrote it
  double cost = 1;
  Layout layout;
};

}  // namespace structcache::server::disk_tier
