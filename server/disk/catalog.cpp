#include "server/disk/catalog.hpp"

#include <unordered_set>

#include <fmt/format.h>

namespace structcache::server::disk_tier {
namespace {

// So much at a time leaves the writing thread free for its other work.
constexpr int chores_per_tending = 4096;

// Starting from the time, a run does not reuse the name of a file that a crash left behind.
EntryId first_entry_id_after(EntryId inherited) {
  return std::max<EntryId>(inherited + 1, wall_time().time_since_epoch().count() * 1000);
}

}  // namespace

Catalog::Catalog(const std::filesystem::path& folder, std::uint64_t capacity)
    : index_(folder, capacity),
      capacity_(capacity),
      first_id_(first_entry_id_after(index_.last_inherited_id())),
      next_id_(first_id_) {
  index_.amend([&](Index& index) { index.set_log_room(log_room()); });
  measure();
}

std::vector<Entry> Catalog::find(std::string_view key) {
  const std::scoped_lock lock(mutex_);
  auto [entries, damaged] = index_.read([&](Index& index) { return index.find(key); });
  std::erase_if(entries, [&](const Entry& entry) { return index_.is_removed(entry.id); });
  for (const auto id : damaged) drop_damaged(id);
  for (auto& entry : entries) {
    if (entry.id < first_id_) entry.version.id = 0;
  }
  return std::move(entries);
}

std::string Catalog::small_body(EntryId id) {
  const std::scoped_lock lock(mutex_);
  return index_.read([&](Index& index) { return index.small_body(id); });
}

void Catalog::note_use(EntryId id) {
  const std::scoped_lock lock(mutex_);
  index_.amend([&](Index& index) { index.note_use(id); });
}

bool Catalog::reserve(EntryId id, std::uint64_t bytes) {
  const std::scoped_lock lock(mutex_);
  auto& reserved = reservations_[id];
  if (!make_room(bytes - reserved)) return false;
  reserved_bytes_ += bytes - std::exchange(reserved, bytes);
  return true;
}

void Catalog::release(EntryId id) {
  folder().remove_body(id);
  const std::scoped_lock lock(mutex_);
  end_reservation(id);
}

void Catalog::add(const Entry& entry, std::string_view small_body) {
  const auto row_bytes = 2 * entry.key.size() + entry.version.head.fields.block().size() +
                         entry.layout.blocks.size() + small_body.size();
  const std::scoped_lock lock(mutex_);
  if (make_room(row_bytes)) {
    index_.add(entry, small_body);
  } else {
    folder().remove_body(entry.id);
  }
  end_reservation(entry.id);
}

void Catalog::update_version(const Entry& entry) {
  const std::scoped_lock lock(mutex_);
  index_.amend([&](Index& index) {
    index.update_version(entry);
    index.note_use(entry.id);
  });
}

void Catalog::remove(EntryId id) {
  const std::scoped_lock lock(mutex_);
  index_.remove(id);
}

void Catalog::remove_damaged(EntryId id) {
  const std::scoped_lock lock(mutex_);
  drop_damaged(id);
}

std::size_t Catalog::remove(const core::Purge& purge) {
  std::unique_lock lock(mutex_);
  auto covered = index_.read([&](Index& index) { return index.covered_by(purge); });
  lock.unlock();
  std::erase_if(covered, [&](const Summary& entry) {
    const std::scoped_lock between_look_ups(mutex_);
    return !index_.remove(entry.id);
  });

  std::unordered_multiset<std::uint64_t> unpaired_pages;
  for (const auto& entry : covered) {
    if (entry.holds_pages) unpaired_pages.insert(entry.url_hash);
  }
  return std::ranges::count_if(covered, [&](const Summary& entry) {
    return entry.holds_pages || unpaired_pages.extract(entry.url_hash).empty();
  });
}

void Catalog::evict(std::string_view key) {
  for (const auto& entry : find(key)) {
    const std::scoped_lock lock(mutex_);
    if (index_.remove(entry.id) && !is_key_of_pages(key)) ++evictions_;
  }
}

DiskSurvey Catalog::survey(EntryId first, std::size_t count) {
  const std::scoped_lock lock(mutex_);
  auto survey = index_.read([&](Index& index) { return index.survey(first, count); });
  survey.used = measure();
  survey.room = room();
  const auto mean_row =
      index_bytes_ / std::max<std::uint64_t>(index_.responses() + index_.page_files(), 1);
  for (auto& entry : survey.entries) {
    if (entry.bytes == 0) entry.bytes = mean_row;
  }
  return survey;
}

void Catalog::commit() {
  const std::scoped_lock lock(mutex_);
  index_.commit();
}

void Catalog::sync() {
  const std::scoped_lock lock(mutex_);
  index_.sync();
}

void Catalog::tend() {
  for (int chore = 0; chore < chores_per_tending; ++chore) {
    const std::scoped_lock lock(mutex_);
    if (measure() <= room() || !evict_one()) break;
  }
  {
    const std::scoped_lock lock(mutex_);
    index_.commit();
    index_.recover();
    index_.amend([&](Index& index) { index.set_log_room(log_room()); });
    std::error_code nothing_to_sweep;
    if (index_.take_need_for_sweep()) unswept_ = {folder().bodies(), nothing_to_sweep};
  }
  sweep_some();
}

std::uint64_t Catalog::room() const {
  const auto capacity = capacity_.load();
  return capacity - std::min(capacity, log_room());
}

DiskStats Catalog::stats() const {
  return {.bytes = index_bytes_ + index_.file_bytes() + reserved_bytes_,
          .entries = index_.responses(),
          .page_files = index_.page_files(),
          .evictions = evictions_,
          .damaged = damaged_,
          .failed_writes = index_.failed_writes()};
}

std::uint64_t Catalog::log_room() const {
  return std::clamp<std::uint64_t>(capacity_ / 16, 384 << 10, 32 << 20);
}

void Catalog::sweep_some() {
  std::error_code ends_the_sweep;
  for (int chore = 0; chore < chores_per_tending && unswept_ != end(unswept_); ++chore) {
    if (const auto id = Folder::id_of_body(unswept_->path())) {
      std::unique_lock lock(mutex_);
      const bool is_orphan = !reservations_.contains(*id) && !index_.has(*id);
      lock.unlock();
      if (is_orphan) folder().remove_body(*id);
    }
    unswept_.increment(ends_the_sweep);
  }
}

bool Catalog::make_room(std::uint64_t bytes) {
  if (!index_.expect_writable() || reserved_bytes_ + bytes > room()) return false;
  for (int chore = 0; measure() + bytes > room(); ++chore) {
    if (chore == chores_per_tending || !evict_one()) return false;
  }
  // Removals are writes too, so the last of the disk is left to them.
  if (folder().free_bytes() < bytes + log_room()) {
    index_.note_failed_write("the disk is full");
    return false;
  }
  return true;
}

bool Catalog::evict_one() {
  const auto victim = index_.read([](Index& index) { return index.next_victim(); });
  const auto responses = index_.responses();
  if (!victim || !index_.remove(*victim)) return false;
  if (index_.responses() < responses) ++evictions_;
  return true;
}

std::uint64_t Catalog::measure() {
  index_bytes_ = index_.read([](Index& index) { return index.bytes(); });
  return stats().bytes;
}

void Catalog::end_reservation(EntryId id) {
  if (const auto reservation = reservations_.extract(id)) reserved_bytes_ -= reservation.mapped();
}

// An entry that was removed while it was being read only looks damaged.
void Catalog::drop_damaged(EntryId id) {
  if (!index_.remove(id)) return;
  ++damaged_;
  damage_warning_.give(
      fmt::format("dropped a damaged entry from the disk cache in {}", folder().path().string()));
}

}  // namespace structcache::server::disk_tier
