#include "xml/summary/run_directory.hpp"

#include <utility>

namespace structcache::xml {

RunDirectory::RunDirectory(std::vector<RunEntry> runs, const PathSummary& summary)
    : runs_(std::move(runs)), occurrences_(summary.size(), [this](const auto& add) {
        for (RunId run = 0; run < runs_.size(); ++run) {
          std::uint16_t number = 0;
          for (const auto& column : runs_[run].columns) {
            if (column.has_nodes) add(column.path, Occurrence{run, number});
            ++number;
          }
        }
      }) {
  for (RunId run = 0; run < runs_.size(); ++run) {
    first_segments_.push_back(static_cast<std::uint32_t>(segments_.size()));
    std::uint32_t number = 0;
    for (const auto path : runs_[run].continued) {
      segments_.push_back({run, number++, summary[path].depth});
    }
  }
  const auto end = static_cast<std::uint32_t>(segments_.size());
  first_segments_.push_back(end);
  segments_.push_back({static_cast<RunId>(runs_.size()), 0, 0, end});
  for (auto index = end; index-- > 0;) {
    auto next = index + 1;
    while (next < end && segments_[next].depth >= segments_[index].depth) {
      next = segments_[next].next_shallower;
    }
    segments_[index].next_shallower = next;
  }
}

std::span<const RunDirectory::Occurrence> RunDirectory::occurrences_from(PathId path,
                                                                         RunId first) const {
  const auto all = occurrences_[path];
  return {std::ranges::lower_bound(all, first, {}, &Occurrence::run), all.end()};
}

std::size_t RunDirectory::first_segment_above(std::uint32_t depth, RunId run) const {
  std::size_t index = first_segments_[run + 1];
  while (index + 1 < segments_.size() && segments_[index].depth >= depth) {
    index = segments_[index].next_shallower;
  }
  return index;
}

std::size_t RunDirectory::memory_bytes() const {
  auto bytes = heap_size(runs_) + occurrences_.memory_bytes() + heap_size(segments_) +
               heap_size(first_segments_);
  for (const auto& run : runs_) bytes += heap_size(run.columns) + heap_size(run.continued);
  return bytes;
}

std::vector<std::size_t> subtree_bytes(const PathSummary& summary, const RunDirectory& directory) {
  // By the kind of node.
  constexpr std::array<std::size_t, 7> punctuation = {0, 3, 4, 4, 0, 7, 7};
  std::vector<std::size_t> totals(summary.size());
  for (auto id = static_cast<PathId>(summary.size() - 1); id > 0; --id) {
    const auto markup =
        summary.name_of(id).size() + punctuation.at(static_cast<std::size_t>(summary[id].kind));
    std::size_t own = 0;
    for (const auto at : directory.occurrences(id))
      own += directory[at].bytes + directory[at].count * markup;
    const auto parent = summary[id].parent;
    const bool is_in_bare_tag =
        is_attached(summary[id].kind) && is_inherited_name(summary.name_of(id));
    totals[is_in_bare_tag ? summary[parent].parent : parent] += own + totals[id];
  }
  return totals;
}

}  // namespace structcache::xml
