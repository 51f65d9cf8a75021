#include "server/disk/folder.hpp"

#include <charconv>

#include <fcntl.h>
#include <fmt/format.h>

#include "core/http/syntax.hpp"

namespace structcache::server::disk_tier {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t folder_format = 1;

}  // namespace

void Folder::claim() {
  if (!lock_) {
    fs::create_directories(path_);
    auto lock = std::make_unique<File>(path_, O_RDONLY | O_DIRECTORY);
    if (!lock->try_lock()) {
      throw FolderRefused(fmt::format(
          "{} is in use by another structcache. Give each its own cache.dir.", path_.string()));
    }
    if (const auto found = format(); found > folder_format) {
      throw FolderRefused(
          fmt::format("{} has the newer format {}, and this structcache reads format {}. "
                      "Upgrade it, or choose another cache.dir.",
                      path_.string(), found, folder_format));
    }
    lock_ = std::move(lock);
    // A folder with other things in it keeps its permissions, as may one of another owner.
    std::error_code ignored;
    if (fs::is_empty(path_)) fs::permissions(path_, fs::perms::owner_all, ignored);
  }
  if (fs::create_directories(bodies())) fs::permissions(bodies(), fs::perms::owner_all);
}

bool Folder::is_vouched_for() const {
  return format() == folder_format && fs::exists(index());
}

void Folder::vouch() {
  if (fs::exists(withdrawn_format_file())) {
    fs::rename(withdrawn_format_file(), format_file());
    return;
  }
  const File file(format_file(), O_WRONLY | O_CREAT | O_TRUNC);
  file.write(0, fmt::format("{}\n", folder_format));
  file.sync();
}

void Folder::withdraw_vouching() {
  if (!lock_) return;
  try {
    fs::rename(format_file(), withdrawn_format_file());
    lock_->sync();
  } catch (const std::system_error&) {
    return;  // It is withdrawn already, or the disk is read-only.
  }
}

void Folder::clear_index() {
  for (const auto& file : {format_file(), withdrawn_format_file(), index_log(), index()}) {
    fs::remove(file);
  }
  const File created(index(), O_WRONLY | O_CREAT);
}

void Folder::sync_index() const {
  if (fs::exists(index_log())) File(index_log(), O_RDONLY).sync();
}

fs::path Folder::body(EntryId id) const {
  return bodies() / fmt::format("{:016x}", id);
}

std::optional<EntryId> Folder::id_of_body(const fs::path& file) {
  const auto name = file.filename().string();
  EntryId id = 0;
  std::from_chars(name.data(), name.data() + name.size(), id, 16);
  return name == fmt::format("{:016x}", id) ? std::optional(id) : std::nullopt;
}

void Folder::remove_body(EntryId id) const {
  std::error_code left_for_the_sweep;
  fs::remove(body(id), left_for_the_sweep);
}

std::uint64_t Folder::free_bytes() const {
  std::error_code unknown;  // gives the largest number, so that a write is at least tried
  return fs::space(path_, unknown).available;
}

std::uint64_t Folder::format() const {
  if (!fs::exists(format_file())) return 0;
  const auto text = File(format_file(), O_RDONLY).read(0, 64);
  return core::parse_digits(core::cut(text, '\n').first).value_or(0);
}

}  // namespace structcache::server::disk_tier
