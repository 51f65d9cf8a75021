#include "xml/build/run_builder.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

namespace structcache::xml {
namespace {

// Shapes repeat themselves so much that several nodes share a byte.
constexpr std::uint32_t nodes_per_weight = 8;
constexpr std::uint32_t weight_of_column = 2;
// A fuller filter lets too much through to be worth its bytes.
constexpr int max_filter_bits = 48;

void weigh_values(ColumnEntry& entry, const Run& run, const Column& column) {
  bool wants_filter = column.kind == NodeKind::attribute;
  ValueFilter filter = 0;
  std::string_view previous;
  for (std::size_t index = 0; index < column.count; ++index) {
    const auto value = run.value(column, index);
    if (index > 0 && value == previous) continue;
    previous = value;
    entry.weight += static_cast<std::uint32_t>(value.size()) + 1;
    if (!wants_filter) continue;
    filter |= filter_of_hash(hash_text(value));
    wants_filter = std::popcount(filter) <= max_filter_bits;
  }
  if (wants_filter) entry.filter = filter;
}

void weigh_columns(RunEntry& entry, const Run& run, const PathSummary& summary) {
  for (std::size_t number = 0; number < run.columns.size(); ++number) {
    const auto& column = run.columns[number];
    auto& listed = entry.columns[number];
    listed.has_nodes = column.count > 0;
    listed.weight += weight_of_column;
    if (is_leaf(column.kind)) weigh_values(listed, run, column);
    if (column.count == 0) continue;
    const auto parent = std::ranges::lower_bound(entry.columns, summary[column.path].parent, {},
                                                 &ColumnEntry::path);
    parent->weight += 1 + column.count / nodes_per_weight;
  }
}

}  // namespace

RunBuilder::Built RunBuilder::take(const PathSummary& summary) {
  Built built{.entry = {columns_, std::exchange(continued_, {})}};
  auto& [run, entry] = built;
  std::ranges::sort(entry.columns, {}, &ColumnEntry::path);

  std::vector<std::uint16_t> new_numbers(columns_.size());
  std::size_t postings = 0;
  std::size_t offsets = 0;
  run.columns.reserve(columns_.size());
  for (const auto& listed : entry.columns) {
    const auto& path = summary[listed.path];
    new_numbers[std::exchange(column_of_[listed.path], no_row)] =
        static_cast<std::uint16_t>(run.columns.size());
    run.columns.push_back({listed.path, path.name, static_cast<std::uint32_t>(offsets),
                           static_cast<std::uint16_t>(postings), listed.count, path.kind});
    postings += listed.count;
    if (is_leaf(path.kind)) offsets += listed.count + 1;
  }
  run.postings.resize(postings);
  run.offsets.resize(offsets);

  std::uint32_t bytes = 0;
  for (std::size_t number = 0; number < run.columns.size(); ++number) {
    const auto& column = run.columns[number];
    if (!is_leaf(column.kind)) continue;
    run.offsets[column.first_offset] = bytes;
    bytes += entry.columns[number].bytes + column.count;
  }
  run.text = std::string(bytes, end_of_value);
  place_nodes(run, new_numbers);
  weigh_columns(entry, run, summary);

  rows_.clear();
  columns_.clear();
  values_.clear();
  value_sizes_.clear();
  return built;
}

void RunBuilder::place_nodes(Run& run, std::span<const std::uint16_t> new_numbers) {
  run.rows = rows_;
  std::vector<std::uint16_t> placed(run.columns.size());
  const char* value = values_.data();
  const auto* value_size = value_sizes_.data();
  for (RowId id = 0; id < run.size(); ++id) {
    auto& row = run.rows[id];
    row.column = new_numbers[row.column];
    const auto& column = run.columns[row.column];
    if (row.parent == no_row) {
      run.segments.push_back(id);
      if (column.path != 0 || column.count == 0) continue;
    }
    const auto index = placed[row.column]++;
    run.postings[column.first_posting + index] = id;
    if (!is_leaf(column.kind)) continue;
    auto* bounds = &run.offsets[column.first_offset + index];
    const auto size = *value_size++;
    bounds[1] = bounds[0] + size + 1;
    std::memcpy(run.text.data() + bounds[0], value, size);
    value += size;
  }
  run.segments.push_back(run.size());
}

void RunBuilder::add_column(PathId path) {
  if (path >= column_of_.size()) column_of_.resize(path + 1, no_row);
  column_of_[path] = static_cast<std::uint16_t>(columns_.size());
  columns_.push_back({.path = path});
}

std::size_t RunBuilder::memory_bytes() const {
  return heap_size(rows_) + heap_size(columns_) + heap_size(column_of_) + heap_size(values_) +
         heap_size(value_sizes_);
}

}  // namespace structcache::xml
