#pragma once

#include <array>
#include <atomic>
#include <shared_mutex>
#include <vector>

#include "core/store/key.hpp"
#include "core/store/version.hpp"

namespace structcache::core {

// Hides the versions older than `id` under all URLs with a prefix.
struct Ban {
  bool covers(KeyView key, VersionId version) const {
    return version < id && key.text().starts_with(prefix);
  }

  std::string prefix;
  VersionId id = 0;
};

// For each key, the oldest fetch that may still be stored. Keys share fences, so the memory is
// fixed. Any thread may ask, and one at a time change it.
class Fences {
 public:
  bool admit(KeyView key, VersionId id) const;
  bool is_banned(KeyView key, VersionId id) const { return has_bans_ && any_ban_covers(key, id); }

  // A document's fence holds for the answers from it too.
  void raise(KeyView key, VersionId oldest);

  void add(const Ban& ban);

  // For when the store has no more of what the ban covers.
  void remove(const Ban& ban);

 private:
  static constexpr std::size_t count = 16384;

  static std::size_t index_of(KeyView key) {
    return std::hash<std::string_view>{}(key.text()) % count;
  }
  bool any_ban_covers(KeyView key, VersionId id) const;

  std::array<std::atomic<VersionId>, count> oldest_{};
  std::atomic<VersionId> oldest_anywhere_ = 0;
  std::atomic<bool> has_bans_ = false;
  mutable std::shared_mutex bans_mutex_;
  std::vector<Ban> bans_;
};

}  // namespace structcache::core
