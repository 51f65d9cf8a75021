#include "server/cluster/placing/books.hpp"

#include "server/cluster/protocol/bloom.hpp"

namespace structcache::server {
namespace {

// So a victim is among the coldest eighth or so of the disk.
constexpr std::size_t replacements_per_newcomer = 8;
// The disk evicts by its own ranking only once this share of it is used up too.
constexpr std::uint64_t disk_per_spare_byte = 64;

}  // namespace

const core::CacheKey* Books::key_of(ObjectKey object) const {
  const auto found = entries_.find(object);
  return found == entries_.end() ? nullptr : &found->second.key;
}

std::size_t Books::listed_bytes() {
  const auto vacancy = policy_->vacancy();
  return vacancy.capacity - vacancy.room;
}

std::string Books::filter(std::vector<ObjectKey> objects) const {
  for (const auto& [object, entry] : entries_) objects.push_back(object);
  if (unlisted_[0].empty() && unlisted_[1].empty()) return bloom_filter_of(objects);
  auto filter = empty_bloom_filter(max_bloom_objects);
  for (const auto& round : unlisted_) {
    for (std::size_t i = 0; i < round.size(); ++i)
      filter[i] = static_cast<char>(filter[i] | round[i]);
  }
  for (const auto object : objects) add_to_bloom_filter(filter, object);
  return filter;
}

std::vector<Books::Victim> Books::enter(core::KeyView key, std::size_t size, double miss_cost,
                                        core::TimePoint last_use) {
  const auto object = object_key(key);
  entries_[object] = {core::CacheKey(key), size, round_};
  last_change_ = round_;
  auto victims = take_out(policy_->keep(object, size, miss_cost, last_use));
  replacements_due_ = std::min(replacements_due_ + replacements_per_newcomer, max_listed_);
  unlist_surplus();
  return victims;
}

std::optional<core::CacheKey> Books::strike(ObjectKey object) {
  policy_->forget(object);
  auto entry = entries_.extract(object);
  return entry ? std::optional(std::move(entry.mapped().key)) : std::nullopt;
}

std::vector<Books::Victim> Books::resize(std::size_t capacity) {
  return take_out(policy_->resize(capacity));
}

std::vector<Books::Victim> Books::take_out(
    std::span<const core::placement::PlacementPolicy::Victim> named) {
  std::vector<Victim> victims;
  for (const auto& [object, last_use] : named)
    victims.push_back({std::move(entries_.extract(object).mapped().key), last_use});
  return victims;
}

std::optional<std::uint64_t> Books::next_survey(bool has_disk_changed) {
  if (has_disk_changed) last_change_ = round_;
  resampled_bytes_ = 0;
  return round_ <= last_change_ + 2 ? std::optional(surveyed_until_) : std::nullopt;
}

Books::Findings Books::reconcile(const DiskSurvey& survey, std::size_t listed_bytes,
                                 const std::function<double(std::size_t)>& miss_cost,
                                 core::TimePoint now) {
  Findings findings;
  for (const auto& found : survey.entries) {
    if (list_found(found, miss_cost(found.bytes), now) && round_ > 0)
      findings.found.push_back(object_key(found.key));
  }
  unlist_surplus();
  surveyed_until_ = survey.next.value_or(0);
  if (!survey.next) end_round(findings);
  // The books count bodies as they came, and the disk as it has packed them. So the room is what is
  // listed, and what is free besides.
  const auto capacity = static_cast<std::int64_t>(listed_bytes) + resampled_bytes_ +
                        static_cast<std::int64_t>(survey.room - survey.room / disk_per_spare_byte) -
                        static_cast<std::int64_t>(survey.used);
  findings.victims = resize(static_cast<std::size_t>(std::max<std::int64_t>(capacity, 0)));
  return findings;
}

bool Books::list_found(const DiskSurvey::Entry& found, double miss_cost, core::TimePoint now) {
  const auto object = object_key(found.key);
  if (const auto listed = entries_.find(object); listed != entries_.end()) {
    listed->second.round = round_;
    return false;
  }
  const bool is_sample = entries_.size() >= max_listed_;
  if (is_sample && replacements_due_ == 0) {
    note_unlisted(object);
    return false;
  }
  if (is_sample) --replacements_due_;
  const auto size = footprint(found.key, {}, found.bytes);
  entries_[object] = {found.key, size, round_};
  policy_->resize(policy_->vacancy().capacity + size);
  policy_->keep(object, size, miss_cost, now);
  resampled_bytes_ += static_cast<std::int64_t>(size);
  return !is_sample && unlisted_[1].empty();
}

// In the order of their hashes, which is as good as by chance. A plan must know where its copies
// are, so those stay.
void Books::unlist_surplus() {
  for (auto tries = entries_.size(); entries_.size() > max_listed_ && tries > 0; --tries) {
    auto next = entries_.upper_bound(last_unlisted_);
    if (next == entries_.end()) next = entries_.begin();
    last_unlisted_ = next->first;
    if (policy_->is_planned_here(last_unlisted_)) continue;
    const auto size = next->second.size;
    note_unlisted(last_unlisted_);
    strike(last_unlisted_);
    policy_->resize(policy_->vacancy().capacity - size);
    resampled_bytes_ -= static_cast<std::int64_t>(size);
  }
}

void Books::note_unlisted(ObjectKey object) {
  if (unlisted_[0].empty()) unlisted_[0] = empty_bloom_filter(max_bloom_objects);
  if (++unlisted_in_round_ + max_listed_ <= max_bloom_objects)
    add_to_bloom_filter(unlisted_[0], object);
}

void Books::end_round(Findings& findings) {
  for (const auto& [object, entry] : entries_) {
    // One that was entered in this round may still be on its way to the disk.
    if (entry.round == round_) continue;
    findings.gone.push_back(object);
    resampled_bytes_ -= static_cast<std::int64_t>(entry.size);
  }
  for (const auto object : findings.gone) strike(object);
  findings.ends_first_round = round_++ == 0;
  unlisted_[1] = std::exchange(unlisted_[0], "");
  unlisted_in_round_ = 0;
}

}  // namespace structcache::server
