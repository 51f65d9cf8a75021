#pragma once

#include <functional>
#include <map>

#include "core/placement/policies/policy.hpp"
#include "server/cluster/placing/object_key.hpp"
#include "server/disk/survey.hpp"

namespace structcache::server {

// A policy, and the keys of the entries that it chooses its victims from. For memory, those are
// all. Of a disk with more entries than may be listed, they are a sample: a survey goes round the
// disk, and each newcomer has a few of them replaced. Not thread-safe.
class Books {
 public:
  struct Victim {
    core::CacheKey key;
    core::TimePoint last_use;
  };

  Books(std::unique_ptr<core::placement::PlacementPolicy> policy, std::size_t max_listed)
      : policy_(std::move(policy)), max_listed_(max_listed) {}

  core::placement::PlacementPolicy& policy() { return *policy_; }
  // Null if it is not listed.
  const core::CacheKey* key_of(ObjectKey object) const;
  std::size_t listed_bytes();
  // A Bloom filter of all entries, listed or not, and of these further objects.
  std::string filter(std::vector<ObjectKey> objects) const;

  // The victims include the entry itself, if it is too large.
  std::vector<Victim> enter(core::KeyView key, std::size_t size, double miss_cost,
                            core::TimePoint last_use);
  std::optional<core::CacheKey> strike(ObjectKey object);
  std::vector<Victim> resize(std::size_t capacity);

  // Where the next survey of the disk begins; nothing if the last round found it all as listed.
  std::optional<std::uint64_t> next_survey(bool has_disk_changed);

  struct Findings {
    std::vector<Victim> victims;   // to make the room that the disk lacks
    std::vector<ObjectKey> gone;   // from the disk, for another cause than eviction
    std::vector<ObjectKey> found;  // on it, and not known before
    bool ends_first_round = false;
  };
  // `listed_bytes` is from when the survey was asked for. `miss_cost` takes an entry's size.
  Findings reconcile(const DiskSurvey& survey, std::size_t listed_bytes,
                     const std::function<double(std::size_t)>& miss_cost, core::TimePoint now);

 private:
  struct Entry {
    core::CacheKey key;
    std::size_t size = 0;
    std::uint32_t round = 0;  // in which it was last known to be there
  };

  std::vector<Victim> take_out(std::span<const core::placement::PlacementPolicy::Victim> named);
  // Returns whether it is news.
  bool list_found(const DiskSurvey::Entry& found, double miss_cost, core::TimePoint now);
  void unlist_surplus();
  void note_unlisted(ObjectKey object);
  void end_round(Findings& findings);

  const std::unique_ptr<core::placement::PlacementPolicy> policy_;
  const std::size_t max_listed_;
  std::map<ObjectKey, Entry> entries_;
  ObjectKey last_unlisted_ = 0;
  std::int64_t resampled_bytes_ = 0;  // listed less unlisted, since the last survey was asked for

  std::uint32_t round_ = 0;
  std::uint32_t last_change_ = 0;  // the round of that
  std::uint64_t surveyed_until_ = 0;
  std::size_t replacements_due_ = 0;
  // Of all that this round and the last have seen, if some are not listed.
  std::array<std::string, 2> unlisted_;
  std::size_t unlisted_in_round_ = 0;
};

}  // namespace structcache::server
