#include "server/cluster/placing/digest_journal.hpp"

namespace structcache::server {
namespace {

constexpr double credit_per_content_byte = 0.008;
constexpr double credit_per_second = 4 << 10;
constexpr double bytes_per_update = 400;
constexpr double bytes_per_change = 10;
constexpr std::size_t max_changes_per_update = 4096;

}  // namespace

void DigestJournal::note_added(core::ObjectKey object, std::size_t bytes) {
  note(object, true, credit_per_content_byte * static_cast<double>(bytes));
}

void DigestJournal::note_removed(core::ObjectKey object) {
  note(object, false, 0);
}

void DigestJournal::note_upheaval() {
  const std::scoped_lock lock(mutex_);
  ++sequence_;
}

void DigestJournal::note(core::ObjectKey object, bool is_held, double credit) {
  const std::scoped_lock lock(mutex_);
  credit_ = std::min(credit_ + credit, max_credit);
  if (changes_.size() < max_changes_per_update || changes_.contains(object)) {
    changes_[object] = is_held;
  } else {
    ++sequence_;
  }
}

std::optional<DigestUpdate> DigestJournal::take_update(std::size_t neighbours, Duration now) {
  const std::scoped_lock lock(mutex_);
  const std::chrono::duration<double> since =
      now - std::exchange(credited_until_, now).value_or(now);
  credit_ = std::min(credit_ + credit_per_second * since.count(), max_credit);
  const auto overhead = static_cast<double>(neighbours) * bytes_per_update;
  // Not knowing of a removal costs only a detour, so that waits for credit to spare.
  const bool has_news =
      std::ranges::any_of(changes_, [](const auto& change) { return change.second; });
  if (changes_.empty() || credit_ < (has_news ? overhead : std::max(overhead, max_credit / 2)))
    return std::nullopt;
  const auto listing = static_cast<double>(neighbours * changes_.size()) * bytes_per_change;
  // Waiting makes the list no shorter, so a debt for it delays the next update only so long.
  credit_ = std::max(credit_ - overhead - listing, -credit_per_second);

  DigestUpdate update{.sequence = ++sequence_};
  for (const auto& [object, is_held] : std::exchange(changes_, {}))
    (is_held ? update.added : update.removed).push_back(object);
  return update;
}

std::uint64_t DigestJournal::sequence() const {
  const std::scoped_lock lock(mutex_);
  return sequence_;
}

}  // namespace structcache::server
