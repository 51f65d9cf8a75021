#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <stdexcept>
#include <string_view>
#include <unordered_map>

struct sqlite3;
struct sqlite3_stmt;

namespace structcache::server::disk_tier {

class SqliteError : public std::runtime_error {
 public:
  explicit SqliteError(int code);

  // Whether the fault is in the file's content, so that trying again is of no use.
  bool is_corruption() const;

 private:
  int code_;
};

// A connection that prepares each statement once. For one thread at a time. Throws SqliteError.
class Database {
 public:
  // Its views last until the next row.
  class Row {
   public:
    explicit Row(sqlite3_stmt* statement) : statement_(statement) {}

    std::uint64_t integer(int column) const;
    double real(int column) const;
    std::string_view bytes(int column) const;

   private:
    sqlite3_stmt* statement_;
  };

  // The file must exist and be writable. An empty one is an empty database.
  explicit Database(const std::filesystem::path& file);

  // For statements that are seldom run.
  void run_script(const std::string& sql);

  // Calls `visit` with each row, for as long as it returns true. `sql` must be a literal.
  template <typename Visit, typename... Values>
  void each(std::string_view sql, Visit visit, const Values&... values) {
    const auto statement = prepared(sql);
    [[maybe_unused]] int position = 0;
    (bind(statement.get(), ++position, values), ...);
    while (step(statement.get()) && visit(Row(statement.get()))) {
    }
  }

  template <typename... Values>
  void run(std::string_view sql, const Values&... values) {
    each(sql, [](Row /*row*/) { return true; }, values...);
  }

  // The first column of the first row, or 0.
  std::uint64_t number(std::string_view sql);

  bool is_in_transaction() const;

 private:
  using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

  // The result resets the statement when it goes.
  Statement prepared(std::string_view sql);
  static bool step(sqlite3_stmt* statement);
  static void bind(sqlite3_stmt* statement, int position, std::uint64_t value);
  static void bind(sqlite3_stmt* statement, int position, double value);
  static void bind(sqlite3_stmt* statement, int position, std::string_view value);

  std::unique_ptr<sqlite3, int (*)(sqlite3*)> connection_;
  std::unordered_map<std::string_view, Statement> statements_;
};

}  // namespace structcache::server::disk_tier
