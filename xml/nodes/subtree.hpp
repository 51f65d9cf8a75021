#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "xml/nodes/node.hpp"
#include "xml/nodes/visitor.hpp"

namespace structcache::xml {

// What a node must be like, as far as its column tells.
struct NodeFilter {
  static constexpr unsigned bit_of(NodeKind kind) { return 1U << static_cast<unsigned>(kind); }

  bool passes(const Column& column, const PathSummary& summary) const {
    return (kinds & bit_of(column.kind)) != 0 && (!name || column.name == *name) &&
           (prefix.empty() || summary.spelling(column.name).starts_with(prefix));
  }

  unsigned kinds = 0;
  std::optional<NameId> name;
  std::string_view prefix;
};

// The rows within an element or the document node: those of its descendants, and of all their
// attributes and its own. They may lie in many runs.
class Subtree {
 public:
  struct Rows {
    RowId begin = 0;
    RowId end = 0;
  };

  // `top` is no leaf.
  explicit Subtree(Node top) : slot_(top.slot()), last_run_(slot_.id) {
    const auto& run = slot_.run();
    const auto row = run.rows[top.row()];
    path_ = run.columns[row.column].path;
    first_rows_ = {static_cast<RowId>(top.row() + 1), row.extent};
    if (row.extent == run.size()) find_last_run();
  }

  PathId path() const { return path_; }
  RunId first_run() const { return slot_.id; }
  RunId last_run() const { return last_run_; }
  // Whether it lies in one run, and has at most so many rows.
  bool is_within(std::size_t rows) const {
    return last_run_ == slot_.id && std::size_t{first_rows_.end} - first_rows_.begin <= rows;
  }

  // The nodes of a column that lie within it. The run must be one of its own.
  std::span<const RowId> rows_of(const Column& column, const Run& run, RunId id) const;

  // Visit the nodes that pass, in document order or against it. They read every row.
  bool each_passing(const NodeFilter& filter, Visitor visit) const;
  bool each_passing_backwards(const NodeFilter& filter, Visitor visit) const;

  // Visits the nodes on `paths`, which lie below its own, in document order. It reads no others,
  // and loads no run that has none.
  bool each_on(std::span<const PathId> paths, Visitor visit) const;

  // Appends the texts. Notes only what that needs, which may be less than the subtree.
  void append_text(Scratch& out) const;

 private:
  void find_last_run();
  Rows rows_in(const Run& run, RunId id) const;
  template <bool Backwards, typename Visit>
  bool scan(RunId id, const NodeFilter& filter, const Visit& visit) const;
  bool each_on_few_rows(std::span<const PathId> paths, Visitor visit) const;
  bool each_in_run(RunSlot& slot, std::span<const PathId> paths, Visitor visit) const;

  RunSlot& slot_;
  PathId path_ = 0;
  Rows first_rows_;
  RunId last_run_;
  std::uint32_t last_segments_ = 0;  // how many of the last run's lie within it; 0 for all
};

// Notes, up to a run, what the string values of the nodes on a path need.
void note_string_values(const RunSlot& slot, PathId path);

}  // namespace structcache::xml
