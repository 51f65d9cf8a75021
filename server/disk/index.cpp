#include "server/disk/index.hpp"

#include <bit>

#include <fmt/format.h>
#include <xxhash.h>

#include "core/store/record.hpp"
#include "server/disk/key_filter.hpp"

namespace structcache::server::disk_tier {
namespace {

constexpr std::uint64_t index_page_size = 4096;
// A change also rewrites a page of each table and of each of their indexes.
constexpr std::uint64_t bytes_logged_per_change = 4 * index_page_size;

// `entries` is narrow, as every start reads all of it and every hit rewrites a row of it.
constexpr std::string_view index_schema = R"(
  PRAGMA page_size = 4096;
  PRAGMA auto_vacuum = FULL;
  PRAGMA journal_mode = WAL;
  BEGIN;
  CREATE TABLE entries (id INTEGER PRIMARY KEY, key BLOB, file_bytes INTEGER,
                        cost_per_byte REAL, uses INTEGER, standing REAL);
  CREATE INDEX entries_by_key ON entries (key);
  CREATE INDEX entries_by_standing ON entries (standing);
  CREATE TABLE contents (id INTEGER PRIMARY KEY, checksum INTEGER, fetch INTEGER, cost REAL,
                         length INTEGER, record BLOB, blocks BLOB, body BLOB);
  COMMIT;
)";

// Covers the body too, through the checksums of its blocks.
std::uint64_t checksum_of_entry(const Entry& entry, std::string_view record) {
  const auto numbers = fmt::format("{} {} {} {} {}", entry.id, entry.version.id,
                                   std::bit_cast<std::uint64_t>(entry.cost), entry.layout.length,
                                   entry.layout.file_bytes);
  std::uint64_t checksum = 0;
  for (const auto part :
       std::initializer_list<std::string_view>{numbers, entry.key, record, entry.layout.blocks}) {
    checksum = XXH3_64bits_withSeed(part.data(), part.size(), checksum);
  }
  return checksum;
}

Summary summary_in_row(Database::Row row) {
  return {row.integer(0), KeyFilter::hash(row.bytes(1)), row.integer(2),
          is_key_of_pages(row.bytes(1))};
}

}  // namespace

Index::Index(const std::filesystem::path& file) : database_(file) {
  // With an exclusive lock SQLite maps no shared memory, which a full disk could make fatal.
  // Without spilling, a read never has to write.
  database_.run_script(R"(
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA synchronous = NORMAL;
    PRAGMA cache_spill = OFF;
    PRAGMA secure_delete = OFF;
    PRAGMA temp_store = MEMORY;
    PRAGMA cell_size_check = ON;
  )");
  if (bytes() == 0) database_.run_script(std::string(index_schema));
  peak_bytes_ = bytes();
  next_victim();
}

void Index::each_entry(const std::function<void(const Summary&)>& visit) {
  database_.each("SELECT id, key, file_bytes FROM entries", [&](Database::Row row) {
    visit(summary_in_row(row));
    return true;
  });
}

std::optional<Summary> Index::summary(EntryId id) {
  std::optional<Summary> found;
  const auto take = [&](Database::Row row) {
    found = summary_in_row(row);
    return false;
  };
  database_.each("SELECT id, key, file_bytes FROM entries WHERE id = ?", take, id);
  return found;
}

Found Index::find(std::string_view key) {
  Found found;
  const auto take = [&](Database::Row row) {
    const auto record = row.bytes(5);
    auto version = core::decode_version(record);
    const bool is_readable = version.has_value();
    Entry entry{.id = row.integer(0),
                .key = std::string(key),
                .version = std::move(version).value_or(core::Version{}),
                .cost = row.real(2),
                .layout = {row.integer(3), row.integer(4), std::string(row.bytes(6))}};
    entry.version.id = row.integer(1);
    if (is_readable && checksum_of_entry(entry, record) == row.integer(7)) {
      found.entries.push_back(std::move(entry));
    } else {
      found.damaged.push_back(entry.id);
    }
    return true;
  };
  database_.each(R"(SELECT id, fetch, cost, length, file_bytes, record, blocks, checksum
                    FROM entries LEFT JOIN contents USING (id) WHERE key = ? ORDER BY id DESC)",
                 take, key);
  return found;
}

std::string Index::small_body(EntryId id) {
  std::string body;
  const auto take = [&](Database::Row row) {
    body = row.bytes(0);
    return false;
  };
  database_.each("SELECT body FROM contents WHERE id = ?", take, id);
  return body;
}

std::vector<Summary> Index::covered_by(const core::Purge& purge) {
  std::vector<Summary> covered;
  const auto take = [&](Database::Row row) {
    const bool is_covered = purge.covers(row.bytes(1));
    if (is_covered) covered.push_back(summary_in_row(row));
    return is_covered;
  };
  const auto prefix = purge.is_prefix ? purge.text : purge.text + core::KeyView::separator;
  database_.each("SELECT id, key, file_bytes FROM entries WHERE key >= ? ORDER BY key", take,
                 prefix);
  if (!purge.is_prefix) {
    database_.each("SELECT id, key, file_bytes FROM entries WHERE key = ?", take, purge.text);
  }
  return covered;
}

DiskSurvey Index::survey(EntryId first, std::size_t count) {
  DiskSurvey survey;
  const auto take = [&](Database::Row row) {
    if (survey.entries.size() == count) {
      survey.next = row.integer(0);
      return false;
    }
    survey.entries.push_back({core::CacheKey(row.bytes(1)), row.integer(2)});
    return true;
  };
  database_.each("SELECT id, key, file_bytes FROM entries WHERE id >= ? ORDER BY id", take, first);
  return survey;
}

std::optional<EntryId> Index::next_victim() {
  std::optional<EntryId> victim;
  database_.each("SELECT id, standing FROM entries ORDER BY standing", [&](Database::Row row) {
    victim = row.integer(0);
    floor_ = row.real(1);
    return false;
  });
  return victim;
}

std::uint64_t Index::bytes() {
  return (database_.number("PRAGMA page_count") - database_.number("PRAGMA freelist_count")) *
         index_page_size;
}

void Index::insert(const Entry& entry, std::string_view small_body) {
  const auto record = core::encode_version(entry.version);
  const auto& layout = entry.layout;
  const auto row_bytes =
      2 * entry.key.size() + record.size() + layout.blocks.size() + small_body.size();
  const auto cost_per_byte = entry.cost / static_cast<double>(row_bytes + layout.file_bytes);
  begin(row_bytes);
  database_.run("INSERT INTO entries VALUES (?, ?, ?, ?, 1, ?)", entry.id, entry.key,
                layout.file_bytes, cost_per_byte, floor_ + cost_per_byte);
  database_.run("INSERT INTO contents VALUES (?, ?, ?, ?, ?, ?, ?, ?)", entry.id,
                checksum_of_entry(entry, record), entry.version.id, entry.cost, layout.length,
                record, layout.blocks, small_body);
}

void Index::update_version(const Entry& entry) {
  const auto record = core::encode_version(entry.version);
  begin(record.size() + entry.layout.blocks.size());
  database_.run("UPDATE contents SET checksum = ?, fetch = ?, record = ? WHERE id = ?",
                checksum_of_entry(entry, record), entry.version.id, record, entry.id);
}

void Index::note_use(EntryId id) {
  begin(0);
  database_.run(
      "UPDATE entries SET uses = uses + 1, standing = ? + (uses + 1) * cost_per_byte WHERE id = ?",
      floor_, id);
}

void Index::erase(EntryId id) {
  begin(bytes_logged_per_change);  // Pages from the file's end move into the gap.
  database_.run("DELETE FROM entries WHERE id = ?", id);
  database_.run("DELETE FROM contents WHERE id = ?", id);
}

void Index::commit() {
  if (!database_.is_in_transaction()) return;
  database_.run("COMMIT");
  const auto now = bytes();
  peak_bytes_ = std::max(peak_bytes_, now);
  if (peak_bytes_ - now > log_room_ / 8) {
    try_checkpoint();
    peak_bytes_ = now;
  }
}

void Index::roll_back() {
  if (database_.is_in_transaction()) database_.run("ROLLBACK");
  try_checkpoint();
}

void Index::set_log_room(std::uint64_t bytes) {
  if (std::exchange(log_room_, bytes) == bytes) return;
  database_.run_script(fmt::format("PRAGMA wal_autocheckpoint = {}; PRAGMA journal_size_limit = {}",
                                   bytes / 3 / index_page_size, bytes / 2));
}

void Index::try_checkpoint() {
  try {
    database_.run("PRAGMA wal_checkpoint");
  } catch (const SqliteError& error) {
    if (error.is_corruption()) throw;
  }
}

void Index::begin(std::size_t bytes_to_write) {
  if (!database_.is_in_transaction()) {
    database_.run("BEGIN");
    batch_bytes_ = 0;
  }
  batch_bytes_ += bytes_to_write + bytes_logged_per_change;
}

}  // namespace structcache::server::disk_tier
