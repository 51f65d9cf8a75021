#include "core/engine/by_path_score.hpp"

#include <limits>

namespace structcache::core {

void ByPathScore::remove(Resident& entry) {
  const auto path = by_path_.find(entry.topic);
  path->second.erase(entry.policy_rank);
  if (path->second.empty()) by_path_.erase(path);
}

Resident* ByPathScore::next_victim() {
  Resident* victim = nullptr;
  std::pair least(std::numeric_limits<double>::infinity(), 0.0);
  for (const auto& [path, entries] : by_path_) {
    const auto& [admitted, oldest] = *entries.begin();
    if (const std::pair rank(scores_->path_score(path), admitted); rank < least) {
      least = rank;
      victim = oldest;
    }
  }
  return victim;
}

Resident* ByPathScore::evict() {
  auto* victim = next_victim();
  if (victim) remove(*victim);
  return victim;
}

}  // namespace structcache::core
