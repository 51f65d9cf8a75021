#include "xml/runs/decoded_cache.hpp"

#include <algorithm>
#include <utility>

namespace structcache::xml {
namespace {

constexpr std::size_t map_node_bytes = 80;

}  // namespace

RunHandle DecodedCache::run(RunId id, std::size_t layers) {
  const std::scoped_lock lock(mutex_);
  const auto found = runs_.find(id);
  if (found == runs_.end() || found->second.run->layers < layers) return nullptr;
  found->second.last_use = ++uses_;
  return found->second.run;
}

void DecodedCache::keep(RunId id, RunHandle run) {
  const std::scoped_lock lock(mutex_);
  drop_run(id);
  bytes_ += map_node_bytes + run->memory_bytes();
  runs_[id] = {std::move(run), ++uses_};
  drop_down_to(usual_limit);
}

IndexHandle DecodedCache::index(ValueIndex::Key key) {
  const std::scoped_lock lock(mutex_);
  const auto found = indexes_.find(key);
  return found == indexes_.end() ? nullptr : found->second;
}

void DecodedCache::keep(ValueIndex::Key key, const IndexHandle& index) {
  const std::scoped_lock lock(mutex_);
  const auto bytes = map_node_bytes + index->memory_bytes();
  // Room is made first, or a full cache would never learn a new path.
  drop_down_to(usual_limit - bytes);
  if (indexes_.try_emplace(key, index).second) bytes_ += bytes;
}

void DecodedCache::shrink_to(std::size_t bytes) {
  const std::scoped_lock lock(mutex_);
  drop_down_to(bytes);
}

void DecodedCache::drop_run(RunId id) {
  if (const auto old = runs_.extract(id))
    bytes_ -= map_node_bytes + old.mapped().run->memory_bytes();
}

void DecodedCache::drop_down_to(std::size_t bytes) {
  const auto last_use = [](const auto& entry) { return entry.second.last_use; };
  while (bytes_ > bytes && !runs_.empty()) {
    drop_run(std::ranges::min_element(runs_, {}, last_use)->first);
  }
  // A query that stops early needs only the indexes of early runs.
  while (bytes_ > bytes) {
    bytes_ -= map_node_bytes + indexes_.extract(std::prev(indexes_.end())).mapped()->memory_bytes();
  }
}

}  // namespace structcache::xml
