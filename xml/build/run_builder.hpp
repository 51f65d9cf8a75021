#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "xml/runs/run.hpp"

namespace structcache::xml {

// Gathers the nodes of one run after another in document order, and groups them by path.
class RunBuilder {
 public:
  struct Built {
    Run run;
    RunEntry entry;
  };

  std::size_t size() const { return rows_.size(); }

  // Has an element of an earlier run head a segment.
  RowId continue_element(PathId path) {
    continued_.push_back(path);
    return add_row(column_for(path), no_row, 0);
  }

  RowId add_node(PathId path, RowId parent) {
    const auto column = column_for(path);
    return add_row(column, parent, columns_[column].count++);
  }

  void close_element(RowId row) { rows_[row].extent = static_cast<RowId>(rows_.size()); }

  // For the leaf that was added last.
  void begin_value() { value_sizes_.push_back(0); }
  void extend_value(std::string_view text) {
    values_ += text;
    value_sizes_.back() += static_cast<std::uint32_t>(text.size());
    columns_[rows_.back().column].bytes += static_cast<std::uint32_t>(text.size());
  }
  std::size_t value_size() const { return value_sizes_.back(); }

  // Every element has been closed. Begins the next run.
  Built take(const PathSummary& summary);

  std::size_t memory_bytes() const;

 private:
  std::uint16_t column_for(PathId path) {
    if (path >= column_of_.size() || column_of_[path] == no_row) [[unlikely]] {
      add_column(path);
    }
    return column_of_[path];
  }

  RowId add_row(std::uint16_t column, RowId parent, std::uint16_t index) {
    rows_.push_back({column, parent, index});
    return static_cast<RowId>(rows_.size() - 1);
  }

  void add_column(PathId path);
  void place_nodes(Run& run, std::span<const std::uint16_t> new_numbers);

  std::vector<Row> rows_;
  std::vector<ColumnEntry> columns_;      // as they were met
  std::vector<std::uint16_t> column_of_;  // by path
  std::vector<PathId> continued_;
  std::string values_;
  std::vector<std::uint32_t> value_sizes_;
};

}  // namespace structcache::xml
