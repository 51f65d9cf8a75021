#include "xml/pages/by_run.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <span>
#include <string>

#include "xml/heap_size.hpp"
#include "xml/runs/chunks.hpp"

namespace structcache::xml {
namespace {

constexpr int level_of_runs = 3;
// A shorter run is one page.
constexpr std::size_t min_layered_bytes = 32 << 10;
constexpr std::size_t max_short_text = 120;

std::uint8_t class_of(const ColumnEntry& column, NodeKind kind) {
  if (!is_leaf(kind)) return 0;
  if (column.bytes > max_short_text * column.count) return 3;
  return is_attached(kind) ? 1 : 2;
}

Page write_head_page(const Head& head, std::uint64_t digest) {
  std::string bytes;
  append_head(bytes, head, Layout::by_run, digest);
  PageWriter writer(level_of_runs);
  writer.begin_row(bytes.size());
  return writer.write(bytes);
}

}  // namespace

void assign_layers(RunEntry& entry, const PathSummary& summary) {
  std::array<bool, 4> is_used{};
  std::size_t bytes = 0;
  for (auto& column : entry.columns) {
    column.layer = class_of(column, summary[column.path].kind);
    is_used.at(column.layer) = true;
    bytes += column.bytes + column.count;
  }
  if (bytes < min_layered_bytes) is_used = {};
  is_used.front() = false;
  std::array<std::uint8_t, is_used.size()> layer_of{};
  std::inclusive_scan(is_used.begin(), is_used.end(), layer_of.begin(), std::plus(), 0);
  for (auto& column : entry.columns) column.layer = layer_of.at(column.layer);
  entry.layers = layer_of.back() + 1;
}

void RunPages::add(const Run& run, const RunEntry& entry, const PathSummary& summary) {
  const RunChunks encoded(run, summary);
  std::vector<LayeredChunk> chunks;
  std::size_t bytes = 0;
  for (const auto& column : entry.columns) {
    chunks.push_back({encoded[chunks.size()], column.layer});
    bytes += chunks.back().bytes.size() + entry.layers;
  }
  if (!writer_) writer_.emplace(level_of_runs);
  writer_->begin_row(bytes);
  auto& row = rows_.emplace_back();
  std::string layer;
  while (row.size() < entry.layers) {
    layer.clear();
    append_layer(layer, chunks, row.size());
    note(row.emplace_back(writer_->write(layer)));
  }
}

void RunPages::note(const Page& page) {
  digest_ = digest_ * 31 + hash_text(*page);
  memory_bytes_ += heap_size(*page) + heap_block(sizeof(std::string) + 16) + 2 * sizeof(Page);
}

std::shared_ptr<const RunPages> RunPages::copy_of(const Document& document) {
  const auto copy = std::make_shared<RunPages>();
  for (RunId run = 0; run < document.directory().size(); ++run) {
    const auto& row = copy->rows_.emplace_back(document.pages()->pages(run, SIZE_MAX));
    if (row.size() != document.directory()[run].layers) return nullptr;
    for (const auto& page : row) copy->note(page);
  }
  return copy;
}

std::vector<Page> RunPages::pages(RunId run, std::size_t layers) const {
  const auto first = std::span(rows_[run]).first(std::min(layers, rows_[run].size()));
  return {first.begin(), first.end()};
}

PagedForm lay_out_by_run(const Document& whole) {
  if (whole.is_paged()) return {head_page_of(whole), whole.pages(), whole.head().digest};
  const auto pages = std::make_shared<RunPages>();
  RunId id = 0;
  for (const auto& run : whole.decoded_runs()) {
    pages->add(*run, whole.directory()[id++], whole.summary());
  }
  pages->finish();
  return {write_head_page(whole.head(), pages->digest()), pages, pages->digest()};
}

Page head_page_of(const Document& document) {
  return write_head_page(document.head(), document.head().digest);
}

}  // namespace structcache::xml
