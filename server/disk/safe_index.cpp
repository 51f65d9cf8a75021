#include "server/disk/safe_index.hpp"

#include <fmt/format.h>

namespace structcache::server::disk_tier {

SafeIndex::SafeIndex(const std::filesystem::path& folder, std::uint64_t capacity)
    : folder_(folder), filter_(capacity) {
  try {
    open();
  } catch (const SqliteError& error) {
    if (error.is_corruption()) {
      replace_index(error.what());
    } else {
      give_up(error.what());
    }
  } catch (const std::system_error& error) {
    give_up(error.code().message());
  }
}

bool SafeIndex::expect_writable() {
  if (!fault_.empty()) note_failed_write(fault_);
  return fault_.empty();
}

void SafeIndex::amend(const std::function<void(Index&)>& change) {
  attempt([&] { change(*index_); });
}

void SafeIndex::add(const Entry& entry, std::string_view small_body) {
  if (!expect_writable()) {
    folder_.remove_body(entry.id);
    return;
  }
  count_in(added_in_batch_.emplace_back(Summary{
      entry.id, KeyFilter::hash(entry.key), entry.layout.file_bytes, is_key_of_pages(entry.key)}));
  attempt([&] { index_->insert(entry, small_body); });
}

bool SafeIndex::remove(EntryId id) {
  const auto entry = summary(id);
  if (!entry) return false;
  removed_.emplace(id, *entry);
  count_out(*entry);
  attempt([&] { erase(id); });
  return true;
}

void SafeIndex::commit() {
  attempt([&] { commit_batch(); });
}

void SafeIndex::sync() {
  commit();
  try {
    if (index_) folder_.sync_index();
  } catch (const std::system_error& error) {
    replace_index(error.code().message());
  }
}

void SafeIndex::recover() {
  if (fault_.empty()) return;
  if (!index_) {
    // Whatever the folder holds has missed the purges of the meantime.
    start_afresh();
    return;
  }
  fault_.clear();
  while (fault_.empty() && !removed_.empty()) {
    attempt([&] {
      for (const auto& [id, entry] : removed_) {
        erase(id);
        if (index_->is_batch_full()) break;
      }
      commit_batch();
    });
  }
  try {
    if (fault_.empty()) folder_.vouch();
  } catch (const std::system_error& error) {
    fault_ = error.code().message();
  }
}

void SafeIndex::note_failed_write(std::string_view cause) {
  ++failed_writes_;
  warn_of_fault(cause);
}

void SafeIndex::open() {
  folder_.claim();
  if (!folder_.is_vouched_for()) {
    if (std::filesystem::exists(folder_.index())) {
      replace_index("its format file is missing or garbled");
    } else {
      start_afresh();
    }
    return;
  }
  index_.emplace(folder_.index());
  index_->each_entry([&](const Summary& entry) {
    count_in(entry);
    last_inherited_id_ = std::max(last_inherited_id_, entry.id);
  });
}

void SafeIndex::start_afresh() {
  close_index();
  try {
    folder_.claim();
    folder_.clear_index();
    index_.emplace(folder_.index());
    folder_.vouch();
    fault_.clear();
    needs_sweep_ = true;
  } catch (const std::system_error& error) {
    give_up(error.code().message());
  } catch (const std::runtime_error& error) {
    give_up(error.what());
  }
}

void SafeIndex::replace_index(std::string_view cause) {
  replacement_warning_.give(
      fmt::format("the index in {} cannot be trusted ({}); the disk cache starts empty",
                  folder_.path().string(), cause));
  start_afresh();
}

void SafeIndex::close_index() {
  index_.reset();
  if (responses_ + page_files_ > 0 || !removed_.empty()) filter_.clear();
  removed_.clear();
  added_in_batch_.clear();
  erased_in_batch_.clear();
  responses_ = 0;
  page_files_ = 0;
  file_bytes_ = 0;
}

void SafeIndex::give_up(std::string_view cause) {
  close_index();
  folder_.withdraw_vouching();
  fault_ = cause;
  warn_of_fault(cause);
}

std::optional<Summary> SafeIndex::summary(EntryId id) {
  if (is_removed(id)) return std::nullopt;
  return read([&](Index& index) { return index.summary(id); });
}

void SafeIndex::count_in(const Summary& entry) {
  filter_.add(entry.url_hash);
  ++(entry.holds_pages ? page_files_ : responses_);
  file_bytes_ += entry.file_bytes;
}

void SafeIndex::count_out(const Summary& entry) {
  if (entry.file_bytes > 0) folder_.remove_body(entry.id);
  --(entry.holds_pages ? page_files_ : responses_);
  file_bytes_ -= entry.file_bytes;
}

void SafeIndex::erase(EntryId id) {
  index_->erase(id);
  erased_in_batch_.push_back(id);
}

void SafeIndex::attempt(const std::function<void()>& writing) {
  if (!fault_.empty()) return;
  try {
    writing();
    if (index_->is_batch_full()) commit_batch();
  } catch (const SqliteError& error) {
    if (error.is_corruption()) {
      replace_index(error.what());
    } else {
      undo_batch(error.what());
    }
  }
}

void SafeIndex::commit_batch() {
  index_->commit();
  for (const auto id : erased_in_batch_) filter_.remove(removed_.extract(id).mapped().url_hash);
  erased_in_batch_.clear();
  added_in_batch_.clear();
}

void SafeIndex::undo_batch(std::string_view cause) {
  warn_of_fault(cause);
  for (const auto& entry : std::exchange(added_in_batch_, {})) {
    if (removed_.erase(entry.id) == 0) count_out(entry);
    filter_.remove(entry.url_hash);
    ++failed_writes_;
  }
  erased_in_batch_.clear();
  if (!removed_.empty()) {
    // The next start must not bring these back.
    folder_.withdraw_vouching();
    fault_ = cause;
  }
  try {
    index_->roll_back();
  } catch (const SqliteError& error) {
    replace_index(error.what());
  }
}

void SafeIndex::warn_of_fault(std::string_view cause) {
  fault_warning_.give(fmt::format("cannot write to the disk cache in {} ({}); service goes on",
                                  folder_.path().string(), cause));
}

}  // namespace structcache::server::disk_tier
