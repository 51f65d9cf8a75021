#include "server/disk/sqlite.hpp"

#include <sqlite3.h>

namespace structcache::server::disk_tier {
namespace {

void check_sqlite(int code) {
  if (code != SQLITE_OK) throw SqliteError(code);
}

}  // namespace

SqliteError::SqliteError(int code) : std::runtime_error(sqlite3_errstr(code)), code_(code) {}

// The statements are fixed and ids are unique, so even the last two can only come of damage.
bool SqliteError::is_corruption() const {
  return code_ == SQLITE_CORRUPT || code_ == SQLITE_NOTADB || code_ == SQLITE_ERROR ||
         code_ == SQLITE_CONSTRAINT;
}

std::uint64_t Database::Row::integer(int column) const {
  return sqlite3_column_int64(statement_, column);
}

double Database::Row::real(int column) const {
  return sqlite3_column_double(statement_, column);
}

std::string_view Database::Row::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return {data, static_cast<std::size_t>(sqlite3_column_bytes(statement_, column))};
}

Database::Database(const std::filesystem::path& file) : connection_(nullptr, sqlite3_close) {
  sqlite3* opened = nullptr;
  const int code =
      sqlite3_open_v2(file.c_str(), &opened, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr);
  connection_.reset(opened);
  check_sqlite(code);
  if (sqlite3_db_readonly(opened, "main") != 0) throw SqliteError(SQLITE_READONLY);
}

void Database::run_script(const std::string& sql) {
  check_sqlite(sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

std::uint64_t Database::number(std::string_view sql) {
  const auto statement = prepared(sql);
  return step(statement.get()) ? Row(statement.get()).integer(0) : 0;
}

bool Database::is_in_transaction() const {
  return sqlite3_get_autocommit(connection_.get()) == 0;
}

Database::Statement Database::prepared(std::string_view sql) {
  auto found = statements_.find(sql);
  if (found == statements_.end()) {
    sqlite3_stmt* statement = nullptr;
    check_sqlite(sqlite3_prepare_v3(connection_.get(), sql.data(), static_cast<int>(sql.size()),
                                    SQLITE_PREPARE_PERSISTENT, &statement, nullptr));
    found = statements_.emplace(sql, Statement(statement, sqlite3_finalize)).first;
  }
  return {found->second.get(), sqlite3_reset};
}

bool Database::step(sqlite3_stmt* statement) {
  const int code = sqlite3_step(statement);
  if (code != SQLITE_ROW && code != SQLITE_DONE) throw SqliteError(code);
  return code == SQLITE_ROW;
}

void Database::bind(sqlite3_stmt* statement, int position, std::uint64_t value) {
  check_sqlite(sqlite3_bind_int64(statement, position, static_cast<sqlite3_int64>(value)));
}

void Database::bind(sqlite3_stmt* statement, int position, double value) {
  check_sqlite(sqlite3_bind_double(statement, position, value));
}

void Database::bind(sqlite3_stmt* statement, int position, std::string_view value) {
  // A null pointer would be bound as NULL.
  const char* data = value.empty() ? "" : value.data();
  check_sqlite(sqlite3_bind_blob64(statement, position, data, value.size(), SQLITE_STATIC));
}

}  // namespace structcache::server::disk_tier
