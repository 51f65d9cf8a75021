#include "xml/pages/by_demand.hpp"

#include <algorithm>
#include <memory>
#include <utility>

namespace structcache::xml {
namespace {

struct ColumnPlace {
  auto operator<=>(const ColumnPlace&) const = default;

  PathId path = 0;
  RunId run = 0;
  std::size_t column = 0;
};

// Like texts compress best side by side, so a path's columns follow each other.
template <typename Runs>
std::vector<ColumnPlace> columns_by_path(const Runs& runs) {
  std::vector<ColumnPlace> places;
  for (RunId run = 0; run < runs.size(); ++run) {
    std::size_t column = 0;
    for (const auto& entry : runs[run].columns) places.push_back({entry.path, run, column++});
  }
  std::ranges::sort(places);
  return places;
}

// This layout does not store sizes, so they are those of what is there.
void measure(RunEntry& entry, const Run& run) {
  for (std::size_t number = 0; number < run.columns.size(); ++number) {
    const auto& column = run.columns[number];
    auto& listed = entry.columns[number];
    listed.count = column.count;
    if (is_leaf(column.kind) && column.has_content) {
      listed.bytes = static_cast<std::uint32_t>(run.values(column).size() - column.count);
    }
    listed.weight = listed.bytes + listed.count;
  }
}

std::vector<RunHandle> decode_runs(StoredHead& stored, std::string_view layers) {
  const auto places = columns_by_path(stored.runs);
  const auto found = split_layers(layers, places.size());
  std::vector<std::vector<std::string_view>> chunks(stored.runs.size());
  for (std::size_t index = 0; index < places.size(); ++index) {
    chunks[places[index].run].push_back(found[index]);
  }
  std::vector<RunHandle> runs;
  for (auto& entry : stored.runs) {
    runs.push_back(
        std::make_shared<const Run>(decode_run(stored.head.summary, entry, chunks[runs.size()])));
    measure(entry, *runs.back());
  }
  return runs;
}

}  // namespace

DemandPages::DemandPages(const Document& whole, const LayerPlan& plan, int level,
                         std::string_view dictionary)
    : writer_(level, dictionary) {
  encoded_.reserve(whole.decoded_runs().size());
  for (const auto& run : whole.decoded_runs()) encoded_.emplace_back(*run, whole.summary());
  append_head(layer_, whole.head(), Layout::by_demand);
  auto bytes = layer_.size();
  for (const auto [path, run, column] : columns_by_path(whole.directory())) {
    const auto& chunk = chunks_.emplace_back(encoded_[run][column], plan[path][rank_of(run)]);
    bytes += (chunk.layer == left_out ? 0 : chunk.bytes.size()) + chunk.layer + 1;
  }
  writer_.begin_row(bytes);
}

Page DemandPages::next() {
  append_layer(layer_, chunks_, layers_written_++);
  auto page = writer_.write(layer_);
  layer_.clear();
  return page;
}

Document restore_document(std::span<const Page> pages, std::string_view dictionary) {
  const auto bytes = decompress_pages(pages, dictionary);
  WireReader in(bytes);
  auto stored = read_head(in);
  auto runs = stored.layout == Layout::by_demand ? decode_runs(stored, in.rest())
                                                 : std::vector<RunHandle>();
  stored.head.directory = {std::move(stored.runs), stored.head.summary};
  return {std::move(stored.head), std::move(runs)};
}

}  // namespace structcache::xml
