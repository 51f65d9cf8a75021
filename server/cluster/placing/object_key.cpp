#include "server/cluster/placing/object_key.hpp"

#include <algorithm>

#include <xxhash.h>

#include "server/disk/entry.hpp"

namespace structcache::server {

ObjectKey object_key(core::KeyView cache_key) {
  return XXH3_64bits(cache_key.text().data(), cache_key.text().size());
}

ObjectKey pages_key(core::KeyView document) {
  return object_key(disk_tier::companion_key(document.text()));
}

std::size_t footprint(core::KeyView key, const core::Fields& head, std::size_t body_size) {
  constexpr std::size_t bookkeeping_per_entry = 1000;
  constexpr std::size_t beyond_any_memory = std::size_t{1} << 60;
  return bookkeeping_per_entry + 2 * key.text().size() + head.block().size() +
         std::min(body_size, beyond_any_memory);
}

}  // namespace structcache::server
