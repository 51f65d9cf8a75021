#include "xml/nodes/subtree.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace structcache::xml {
namespace {

// So many rows are looked at faster than a column is searched.
constexpr std::size_t few_rows = 48;

const Column* column_on(const Run& run, PathId path) {
  const auto found = std::ranges::lower_bound(run.columns, path, {}, &Column::path);
  return found != run.columns.end() && found->path == path ? &*found : nullptr;
}

bool visit_rows(RunSlot& slot, std::span<const RowId> rows, Visitor visit) {
  auto& budget = slot.reading->budget;
  for (const auto row : rows) {
    budget.spend();
    if (!visit({slot, row})) return false;
  }
  return true;
}

}  // namespace

void Subtree::find_last_run() {
  const auto& reading = *slot_.reading;
  const auto& directory = reading.directory;
  const auto after =
      directory.segments()[directory.first_segment_above(reading.summary[path_].depth, slot_.id)];
  last_run_ = after.number == 0 ? after.run - 1 : after.run;
  last_segments_ = after.number;
}

Subtree::Rows Subtree::rows_in(const Run& run, RunId id) const {
  if (id == slot_.id) return first_rows_;
  return {0, id == last_run_ && last_segments_ > 0 ? run.segments[last_segments_] : run.size()};
}

std::span<const RowId> Subtree::rows_of(const Column& column, const Run& run, RunId id) const {
  if (!column.has_all_nodes) throw GapReached();
  const auto [begin, end] = rows_in(run, id);
  const auto all = run.rows_of(column);
  const auto first = std::ranges::lower_bound(all, begin);
  return {first, std::lower_bound(first, all.end(), end)};
}

template <bool Backwards, typename Visit>
bool Subtree::scan(RunId id, const NodeFilter& filter, const Visit& visit) const {
  auto& reading = *slot_.reading;
  auto& slot = reading.slot(id);
  const auto pinned = slot.pin();
  const auto& run = slot.run();
  const auto [begin, end] = rows_in(run, id);
  if (id == slot_.id && !run.columns[run.rows[begin - 1].column].has_content) throw GapReached();
  for (RowId count = 0; count < end - begin; ++count) {
    const auto row = static_cast<RowId>(Backwards ? end - 1 - count : begin + count);
    const auto& column = run.columns[run.rows[row].column];
    reading.budget.spend();
    if (!column.has_content && !is_leaf(column.kind)) throw GapReached();
    if (filter.passes(column, reading.summary) && run.rows[row].parent != no_row &&
        !visit(Node(slot, row))) {
      return false;
    }
  }
  return true;
}

bool Subtree::each_passing(const NodeFilter& filter, Visitor visit) const {
  for (auto id = slot_.id; id <= last_run_; ++id) {
    slot_.reading->slot(id).note_subtree(path_);
    if (!scan<false>(id, filter, visit)) return false;
  }
  return true;
}

bool Subtree::each_passing_backwards(const NodeFilter& filter, Visitor visit) const {
  slot_.reading->slot(last_run_).note_subtree(path_);
  for (auto id = last_run_ + 1; id-- > slot_.id;) {
    if (!scan<true>(id, filter, visit)) return false;
  }
  return true;
}

void Subtree::append_text(Scratch& out) const {
  auto& reading = *slot_.reading;
  note_string_values(reading.slot(last_run_), path_);
  const auto append = [&](Node text) {
    const auto value = text.value();
    reading.budget.spend(value.size());
    out += value;
    return true;
  };
  for (auto id = slot_.id; id <= last_run_; ++id) {
    scan<false>(id, {NodeFilter::bit_of(NodeKind::text)}, append);
  }
}

bool Subtree::each_on(std::span<const PathId> paths, Visitor visit) const {
  auto& reading = *slot_.reading;
  reading.budget.spend(paths.size());
  if (is_within(few_rows) && slot_.run().has_all_nodes) return each_on_few_rows(paths, visit);
  if (last_run_ == slot_.id) return each_in_run(slot_, paths, visit);
  for (auto id = slot_.id;; ++id) {
    auto next = last_run_ + 1;
    for (const auto path : paths) {
      const auto later = reading.directory.occurrences_from(path, id);
      if (!later.empty()) next = std::min(next, later.front().run);
    }
    if (next > last_run_) return true;
    id = next;
    if (!each_in_run(reading.slot(id), paths, visit)) return false;
  }
}

bool Subtree::each_on_few_rows(std::span<const PathId> paths, Visitor visit) const {
  const auto& reading = *slot_.reading;
  for (const auto path : paths) slot_.note_own(reading.summary[path].parent);
  reading.budget.spend(first_rows_.end - first_rows_.begin);
  for (auto row = first_rows_.begin; row < first_rows_.end; ++row) {
    const Node node(slot_, row);
    const auto own = node.path();
    const bool is_wanted =
        paths.size() == 1 ? own == paths.front() : std::ranges::count(paths, own) > 0;
    if (is_wanted && !visit(node)) return false;
  }
  return true;
}

bool Subtree::each_in_run(RunSlot& slot, std::span<const PathId> paths, Visitor visit) const {
  const auto pinned = slot.pin();
  const auto& run = slot.run();
  std::span<const RowId> found;
  std::vector<RowId> merged;
  for (const auto path : paths) {
    const auto* column = column_on(run, path);
    if (!column) continue;
    slot.note_own(slot.reading->summary[path].parent);
    const auto rows = rows_of(*column, run, slot.id);
    if (found.empty()) {
      found = rows;
    } else if (!rows.empty()) {
      std::vector<RowId> both(found.size() + rows.size());
      std::ranges::merge(found, rows, both.begin());
      slot.reading->budget.spend(both.size() / 4);
      merged = std::move(both);
      found = merged;
    }
  }
  return visit_rows(slot, found, visit);
}

void note_string_values(const RunSlot& slot, PathId path) {
  const auto& summary = slot.reading->summary;
  if (summary[path].has_child_elements) {
    slot.note_subtree(path);
    return;
  }
  const auto text = summary.find_child(path, NodeKind::text, PathSummary::empty_name);
  slot.note_own(text == no_path ? path : text);
}

}  // namespace structcache::xml
