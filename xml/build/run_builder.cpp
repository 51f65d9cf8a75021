#include "xml/build/run_builder.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <unordered_map>
#include <utility>

namespace structcache::xml {
namespace {

// A fuller filter lets too much through to be worth its bytes.
constexpr int max_filter_bits = 48;
// Of a longer column, only so many values are weighed.
constexpr std::size_t max_weighed_values = 64;

std::size_t weighing_step(const Column& column) {
  return column.count / max_weighed_values + 1;
}

ValueFilter filter_of(const Run& run, const Column& column) {
  ValueFilter filter = 0;
  for (std::size_t index = 0; index < column.count; ++index) {
    const auto value = run.value(column, index);
    if (index > 0 && value == run.value(column, index - 1)) continue;
    filter |= filter_of_hash(hash_text(value));
    if (std::popcount(filter) > max_filter_bits) return any_value;
  }
  return filter;
}

// What a value has that the start and the end of the one before it do not.
std::size_t novel_bytes(std::string_view value, std::string_view before) {
  if (value == before) return 0;
  value = {std::ranges::mismatch(value, before).in1, value.end()};
  while (!value.empty() && before.ends_with(value.back())) {
    value.remove_suffix(1);
    before.remove_suffix(1);
  }
  return value.size() + 2;
}

// How often each long text occurs among those weighed. Feeds have one text under several names.
class Echoes {
 public:
  explicit Echoes(const Run& run) {
    for (const auto& column : run.columns) {
      if (!is_leaf(column.kind) || run.values(column).size() < shortest * column.count) continue;
      for (std::size_t index = 0; index < column.count; index += weighing_step(column)) {
        ++counts_[key_of(run.value(column, index))];
      }
    }
  }

  std::size_t count(std::string_view text) const {
    const auto found = text.size() < shortest ? counts_.end() : counts_.find(key_of(text));
    return found == counts_.end() ? 1 : found->second;
  }

 private:
  static constexpr std::size_t shortest = 128;

  static std::uint64_t key_of(std::string_view text) {
    return hash_text(text.substr(0, shortest)) + text.size();
  }

  std::unordered_map<std::uint64_t, std::size_t> counts_;
};

double novel_bytes_of(const Run& run, const Column& column, const Echoes& echoes) {
  const auto step = weighing_step(column);
  std::size_t bytes = 0;
  for (std::size_t index = step; index < column.count; index += step) {
    const auto value = run.value(column, index);
    bytes += novel_bytes(value, run.value(column, index - 1)) / echoes.count(value);
  }
  return static_cast<double>(run.value(column, 0).size() + bytes * step);
}

// The more there is of a kind of text, the better it compresses.
void weigh_columns(RunEntry& entry, const Run& run, const PathSummary& summary) {
  constexpr double novelty_of_node = 0.15;
  constexpr double compression_exponent = 0.88;
  const Echoes echoes(run);
  std::vector<double> novelty(run.columns.size());
  for (auto number = run.columns.size(); number-- > 0;) {
    const auto& column = run.columns[number];
    auto& listed = entry.columns[number];
    listed.has_nodes = column.count > 0;
    if (is_leaf(column.kind)) novelty[number] = novel_bytes_of(run, column, echoes);
    if (column.kind == NodeKind::attribute) listed.filter = filter_of(run, column);
    listed.weight = 1 + static_cast<std::uint32_t>(std::pow(novelty[number], compression_exponent));
    if (column.count == 0 || column.path == 0) continue;
    const auto parent = std::ranges::lower_bound(entry.columns, summary[column.path].parent, {},
                                                 &ColumnEntry::path);
    novelty[parent - entry.columns.begin()] += 1 + novelty_of_node * column.count;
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
