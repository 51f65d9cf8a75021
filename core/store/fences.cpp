#include "core/store/fences.hpp"

#include <algorithm>
#include <mutex>

namespace structcache::core {

bool Fences::admit(KeyView key, VersionId id) const {
  const auto document = key.document();
  return id >= oldest_anywhere_ && id >= oldest_[index_of(key)] &&
         (document == key || id >= oldest_[index_of(document)]);
}

void Fences::raise(KeyView key, VersionId oldest) {
  auto& fence = oldest_[index_of(key)];
  fence = std::max(fence.load(), oldest);
}

void Fences::add(const Ban& ban) {
  const std::scoped_lock lock(bans_mutex_);
  oldest_anywhere_ = ban.id;
  bans_.push_back(ban);
  has_bans_ = true;
}

void Fences::remove(const Ban& ban) {
  const std::scoped_lock lock(bans_mutex_);
  std::erase_if(bans_, [&](const Ban& other) { return other.id == ban.id; });
  has_bans_ = !bans_.empty();
}

bool Fences::any_ban_covers(KeyView key, VersionId id) const {
  const std::shared_lock lock(bans_mutex_);
  return std::ranges::any_of(bans_, [&](const Ban& ban) { return ban.covers(key, id); });
}

}  // namespace structcache::core
