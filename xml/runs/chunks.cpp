#include "xml/runs/chunks.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <utility>

#include "xml/runs/wire.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

constexpr char end_of_chunk = '\xFE';
// A larger ordinal is this byte, and then its bits, seven at a time.
constexpr std::uint8_t long_ordinal = 0xF0;
constexpr int long_ordinal_bits = 28;

void append_ordinal(std::string& shape, std::uint32_t ordinal) {
  shape += static_cast<char>(std::min<std::uint32_t>(ordinal, long_ordinal));
  if (ordinal < long_ordinal) return;
  for (int shift = 0; shift < long_ordinal_bits; shift += 7) {
    shape += static_cast<char>(ordinal >> shift & 0x7F);
  }
}

std::size_t bytes_beyond_ascii(std::string_view bytes) {
  constexpr std::uint64_t lowest_bits = 0x0101010101010101;
  std::size_t count = 0;
  for (std::uint64_t word = 0; bytes.size() >= sizeof word; bytes.remove_prefix(sizeof word)) {
    std::memcpy(&word, bytes.data(), sizeof word);
    count += (word >> 7 & lowest_bits) * lowest_bits >> 56;
  }
  for (const char byte : bytes) count += static_cast<unsigned char>(byte) >> 7;
  return count;
}

// Unfolds the shapes of a run's elements into its table.
class RunDecoder {
 public:
  RunDecoder(const PathSummary& summary, const RunEntry& entry,
             std::span<const std::string_view> chunks)
      : summary_(summary), entry_(entry), chunks_(chunks), column_of_(summary.size(), no_row) {}

  Run decode() {
    describe_columns();
    if (entry_.continued.empty()) decode_segment(0, true);
    for (const auto path : entry_.continued) decode_segment(path, false);
    run_.segments.push_back(run_.size());
    run_.rows.shrink_to_fit();
    post_rows();
    take_values();
    return std::move(run_);
  }

 private:
  // How far the shapes of one column have been read.
  struct Cursor {
    const char* next = nullptr;
    const char* end = nullptr;
    std::span<const PathId> members;
  };

  void describe_columns() {
    std::size_t rows = entry_.continued.size();
    run_.columns.reserve(entry_.columns.size());
    for (const auto& listed : entry_.columns) {
      const auto& path = summary_[listed.path];
      const auto chunk = chunks_[run_.columns.size()];
      column_of_[listed.path] = static_cast<std::uint16_t>(run_.columns.size());
      // With some of a column's nodes unknown, its content cannot be dealt out among them.
      const bool has_all_nodes =
          !listed.has_nodes || listed.path == 0 || run_.columns[column_at(path.parent)].has_content;
      run_.columns.push_back({.path = listed.path,
                              .name = path.name,
                              .kind = path.kind,
                              .has_all_nodes = has_all_nodes,
                              .has_content = has_all_nodes && !chunk.empty()});
      run_.has_all_nodes = run_.has_all_nodes && has_all_nodes;
      cursors_.push_back(
          {chunk.data(), chunk.data() + chunk.size(), summary_.children(listed.path)});
      rows += listed.count;
    }
    run_.rows.reserve(std::min(rows, max_rows));
  }

  std::uint16_t column_at(PathId path) const {
    require_sound(column_of_[path] != no_row);
    return column_of_[path];
  }

  void decode_segment(PathId path, bool is_node) {
    auto& rows = run_.rows;
    auto open = add_row(column_at(path), no_row);
    run_.segments.push_back(open);
    if (is_node) ++run_.columns[rows[open].column].count;
    // A segment is there for its members.
    require_sound(is_node || !run_.columns[rows[open].column].has_content ||
                  has_member(cursors_[rows[open].column]));
    while (open != no_row) {
      auto& cursor = cursors_[rows[open].column];
      if (!has_member(cursor)) {
        rows[open].extent = run_.size();
        open = rows[open].parent;
        continue;
      }
      const auto number = column_at(take_member(cursor));
      const auto row = add_row(number, open);
      auto& column = run_.columns[number];
      rows[row].extent = column.count++;
      if (!is_leaf(column.kind)) open = row;
    }
  }

  RowId add_row(std::uint16_t number, RowId parent) {
    require_sound(run_.rows.size() < max_rows);
    run_.rows.push_back({number, parent});
    if (const auto& column = run_.columns[number]; !is_leaf(column.kind)) {
      auto& cursor = cursors_[number];
      require_sound(!column.has_content || (cursor.next != cursor.end && *cursor.next == 0));
      cursor.next = column.has_content ? cursor.next + 1 : cursor.end;
    }
    return run_.size() - 1;
  }

  static bool has_member(const Cursor& cursor) {
    return cursor.next != cursor.end && *cursor.next != 0;
  }

  static PathId take_member(Cursor& cursor) {
    std::size_t ordinal = static_cast<std::uint8_t>(*cursor.next++);
    if (ordinal == long_ordinal) [[unlikely]] {
      ordinal = 0;
      for (int shift = 0; shift < long_ordinal_bits; shift += 7) {
        require_sound(cursor.next != cursor.end);
        ordinal |= std::size_t{static_cast<std::uint8_t>(*cursor.next++)} << shift;
      }
    }
    require_sound(ordinal - 1 < cursor.members.size());
    return cursor.members[ordinal - 1];
  }

  void post_rows() {
    std::vector<std::uint16_t> next;
    std::uint16_t total = 0;
    for (auto& column : run_.columns) {
      const auto& listed = entry_.columns[next.size()];
      require_sound(!column.has_all_nodes || listed.has_nodes == (column.count > 0));
      next.push_back(column.first_posting = total);
      total += column.count;
    }
    run_.postings.resize(total);
    for (RowId id = 0; id < run_.size(); ++id) {
      const auto row = run_.rows[id];
      if (row.parent != no_row || entry_.continued.empty()) run_.postings[next[row.column]++] = id;
    }
  }

  void take_values() {
    std::size_t bytes = 0;
    std::size_t offsets = 0;
    for (std::size_t number = 0; number < chunks_.size(); ++number) {
      const auto& column = run_.columns[number];
      if (!is_leaf(column.kind) || !column.has_content) continue;
      bytes += chunks_[number].size();
      offsets += column.count + 1;
    }
    require_sound(bytes <= UINT32_MAX);
    run_.text.reserve(bytes);
    run_.offsets.reserve(offsets);
    for (std::size_t number = 0; number < chunks_.size(); ++number) {
      auto& column = run_.columns[number];
      if (is_leaf(column.kind) && column.has_content) take_values_of(column, chunks_[number]);
    }
  }

  void take_values_of(Column& column, std::string_view chunk) {
    const auto start = run_.text.size();
    column.first_offset = static_cast<std::uint32_t>(run_.offsets.size());
    run_.offsets.push_back(static_cast<std::uint32_t>(start));
    run_.text += chunk;
    const bool is_all_ascii = bytes_beyond_ascii(chunk) == column.count;
    std::size_t end = 0;
    for (std::size_t index = 0; index < column.count; ++index) {
      const auto begin = std::exchange(end, chunk.find(end_of_value, end) + 1);
      require_sound(end != 0);
      const auto value = chunk.substr(begin, end - 1 - begin);
      require_sound(is_all_ascii || valid_utf8_length(value) == value.size());
      run_.offsets.push_back(static_cast<std::uint32_t>(start + end));
    }
    require_sound(end == chunk.size());
  }

  const PathSummary& summary_;
  const RunEntry& entry_;
  std::span<const std::string_view> chunks_;
  std::vector<std::uint16_t> column_of_;  // by path
  std::vector<Cursor> cursors_;
  Run run_;
};

}  // namespace

// Elements on one path never nest, so each one's members follow its zero without a break.
RunChunks::RunChunks(const Run& run, const PathSummary& summary)
    : run_(run), shapes_(run.columns.size()) {
  std::vector<std::uint32_t> ordinals;
  ordinals.reserve(run.columns.size());
  for (const auto& column : run.columns) ordinals.push_back(summary[column.path].ordinal + 1);
  for (const auto row : run.rows) {
    if (row.parent != no_row) {
      append_ordinal(shapes_[run.rows[row.parent].column], ordinals[row.column]);
    }
    if (!is_leaf(run.columns[row.column].kind)) shapes_[row.column] += '\0';
  }
}

std::string_view RunChunks::operator[](std::size_t column) const {
  return is_leaf(run_.columns[column].kind) ? run_.values(run_.columns[column]) : shapes_[column];
}

Run decode_run(const PathSummary& summary, const RunEntry& entry,
               std::span<const std::string_view> chunks) {
  return RunDecoder(summary, entry, chunks).decode();
}

void append_layer(std::string& out, std::span<const LayeredChunk> chunks, std::size_t layer) {
  auto size = out.size() + chunks.size();
  for (const auto& chunk : chunks) size += chunk.layer == layer ? chunk.bytes.size() : 0;
  out.reserve(size);
  for (const auto& chunk : chunks) {
    if (chunk.layer == layer) out += chunk.bytes;
    if (chunk.layer >= layer) out += end_of_chunk;
  }
}

std::vector<std::string_view> split_layers(std::string_view layers, std::size_t count) {
  std::vector<std::string_view> chunks(count);
  while (!layers.empty()) {
    const auto before = layers.size();
    for (auto& chunk : chunks) {
      if (!chunk.empty()) continue;
      const auto end = layers.find(end_of_chunk);
      require_sound(end != std::string_view::npos);
      chunk = layers.substr(0, end);
      layers.remove_prefix(end + 1);
    }
    require_sound(layers.size() < before);
  }
  return chunks;
}

}  // namespace structcache::xml
