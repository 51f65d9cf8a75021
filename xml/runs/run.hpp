#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "xml/summary/run_directory.hpp"

namespace structcache::xml {

using RowId = std::uint16_t;
constexpr RowId no_row = UINT16_MAX;
constexpr std::size_t max_rows = no_row;

// Ends each value. UTF-8 has no such byte.
constexpr char end_of_value = '\xFF';

// A node. An element is followed by its members: its attributes, and then its children. A row
// without a parent heads a segment, and is the document node or stands in for an earlier element.
struct Row {
  std::uint16_t column = 0;
  RowId parent = no_row;
  // Of an element, the row after its last descendant in this run. Of a leaf, its place in its
  // column.
  std::uint16_t extent = 0;
};

// The nodes of one run on one path. Its content is their values, or the lists of their members.
struct Column {
  PathId path = 0;
  NameId name = 0;
  std::uint32_t first_offset = 0;
  std::uint16_t first_posting = 0;
  std::uint16_t count = 0;
  NodeKind kind = NodeKind::document;
  bool has_all_nodes = true;
  bool has_content = true;
};

// A decoded run: a flat table of nodes in document order, with their values grouped by path. Where
// the content of an element's column is missing, so are the rows within those elements.
struct Run {
  // The rows of its nodes, in order.
  std::span<const RowId> rows_of(const Column& column) const {
    return {postings.data() + column.first_posting, column.count};
  }

  std::string_view value(const Column& column, std::size_t index) const {
    const auto* bounds = &offsets[column.first_offset + index];
    return {text.data() + bounds[0], bounds[1] - bounds[0] - 1};
  }

  // All its values, each with its `end_of_value`.
  std::string_view values(const Column& column) const {
    const auto begin = offsets[column.first_offset];
    return {text.data() + begin, offsets[column.first_offset + column.count] - begin};
  }

  RowId size() const { return static_cast<RowId>(rows.size()); }

  std::size_t memory_bytes() const {
    return heap_block(sizeof(Run) + 16) + heap_size(rows) + heap_size(columns) +
           heap_size(postings) + heap_size(segments) + heap_size(offsets) + heap_size(text);
  }

  std::vector<Row> rows;
  std::vector<Column> columns;  // as in the directory
  std::vector<RowId> postings;
  std::vector<RowId> segments;  // where each begins, and then the size
  std::vector<std::uint32_t> offsets;
  std::string text;
  std::size_t layers = SIZE_MAX;  // how many pages it was decoded from
  bool has_all_nodes = true;
};

using RunHandle = std::shared_ptr<const Run>;

}  // namespace structcache::xml
