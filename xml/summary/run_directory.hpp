#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "xml/summary/path_summary.hpp"

namespace structcache::xml {

// A document's nodes are cut, in document order, into runs. The first ones are short.
using RunId = std::uint32_t;

// How far into a document a run lies. Demand is counted by rank, and all late runs share one.
using Rank = std::uint8_t;
constexpr std::size_t rank_count = 8;
constexpr Rank last_rank = rank_count - 1;

template <typename T>
using ByRank = std::array<T, rank_count>;

constexpr Rank rank_of(RunId run) {
  return static_cast<Rank>(std::min<RunId>(run, last_rank));
}

// A Bloom filter of one word. It tells much where a run has only a few distinct values on a path.
using ValueFilter = std::uint64_t;
constexpr ValueFilter any_value = UINT64_MAX;

constexpr ValueFilter filter_of_hash(std::uint64_t hash) {
  constexpr ValueFilter bit = 1;
  return bit << (hash & 63) | bit << (hash >> 6 & 63) | bit << (hash >> 12 & 63);
}

// What is known of a column, which is the nodes of one run on one path, without loading it.
struct ColumnEntry {
  ValueFilter filter = any_value;
  PathId path = 0;
  std::uint32_t bytes = 0;   // of its values
  std::uint32_t weight = 0;  // a guess at its bytes once compressed
  std::uint16_t count = 0;
  std::uint8_t layer = 0;  // the one of its run's pages that has it
  bool has_nodes = true;   // if not, an element of an earlier run only goes on in this one
};

struct RunEntry {
  std::vector<ColumnEntry> columns;  // by path
  // The paths of the elements that began in earlier runs and have members in this one, innermost
  // first. Each heads a segment of the run.
  std::vector<PathId> continued;
  std::size_t layers = 1;
};

// Which paths lie in which runs. With it, a step passes over the runs that have nothing for it.
class RunDirectory {
 public:
  struct Occurrence {
    RunId run = 0;
    std::uint16_t column = 0;
  };

  struct Segment {
    RunId run = 0;
    std::uint32_t number = 0;  // within its run
    std::uint32_t depth = 0;
    std::uint32_t next_shallower = 0;
  };

  RunDirectory() = default;
  RunDirectory(std::vector<RunEntry> runs, const PathSummary& summary);

  std::size_t size() const { return runs_.size(); }
  const RunEntry& operator[](RunId run) const { return runs_[run]; }
  const ColumnEntry& operator[](Occurrence at) const { return runs_[at.run].columns[at.column]; }

  // The columns with nodes on `path`, in the order of their runs.
  std::span<const Occurrence> occurrences(PathId path) const { return occurrences_[path]; }
  std::span<const Occurrence> occurrences_from(PathId path, RunId first) const;

  // The segments of all runs in document order, and then one that lies in no run, at depth 0.
  std::span<const Segment> segments() const { return segments_; }
  std::size_t first_segment_of(RunId run) const { return first_segments_[run]; }
  // The first segment after `run` that continues an element less deep than `depth`.
  std::size_t first_segment_above(std::uint32_t depth, RunId run) const;

  std::size_t memory_bytes() const;

 private:
  std::vector<RunEntry> runs_;
  Lists<Occurrence> occurrences_;
  std::vector<Segment> segments_;
  std::vector<std::uint32_t> first_segments_;
};

// The bytes of text within the elements on each path. An element's own name, and the attributes
// that are inherited, count for its parent. End tags do not count.
std::vector<std::size_t> subtree_bytes(const PathSummary& summary, const RunDirectory& directory);

}  // namespace structcache::xml
