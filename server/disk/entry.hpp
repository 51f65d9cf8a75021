#pragma once

#include <cstdint>
#include <string>

#include "core/store/key.hpp"
#include "core/store/version.hpp"

namespace structcache::server::disk_tier {

// Names an entry and its body's file. Later entries have higher ids.
using EntryId = std::uint64_t;

// A document's pages are an entry of their own, with the record of its response. Their key is the
// response's and one more line, so that whatever purges the one purges the other.
constexpr std::string_view pages_line = "\npages";

inline bool is_key_of_pages(std::string_view key) {
  return core::KeyView(key).answer_name() == pages_line.substr(1);
}

// From the key of a response to that of its pages, and back.
inline std::string companion_key(std::string_view key) {
  return is_key_of_pages(key) ? std::string(core::KeyView(key).document().text())
                              : std::string(key).append(pages_line);
}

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
