#include "xml/parts/outline.hpp"

#include "xml/heap_size.hpp"

namespace structcache::xml {

std::size_t Outline::memory_bytes() const {
  auto bytes = heap_size(paths);
  for (const auto& path : paths) bytes += heap_size(path.name);
  return bytes;
}

}  // namespace structcache::xml
