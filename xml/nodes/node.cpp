#include "xml/nodes/node.hpp"

#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

// The last member that the element at `top` has in this run, if any.
Node last_member_in(RunSlot& slot, RowId top) {
  const auto& run = slot.run();
  if (!run.columns[run.rows[top].column].has_content) throw GapReached();
  auto row = static_cast<RowId>(run.rows[top].extent - 1);
  if (row == top) return {};
  while (run.rows[row].parent != top) row = run.rows[row].parent;
  return {slot, row};
}

}  // namespace

std::string_view Node::bound_prefix() const {
  return name() == "xmlns" ? std::string_view() : local_part_of(name());
}

Node Node::inherit(Node binding) const {
  auto inherited = *this;
  inherited.binding_run_ = first_binding_run + binding.slot_->id;
  inherited.binding_row_ = binding.row_;
  return inherited;
}

Node Node::xml_binding() const {
  auto binding = *this;
  binding.binding_run_ = xml_binding_run;
  return binding;
}

Node Node::declaration() const {
  return {slot_->reading->slot(binding_run_ - first_binding_run), binding_row_};
}

std::string_view Node::inherited_name() const {
  return binding_run_ == xml_binding_run ? "xmlns:xml" : declaration().name();
}

std::string_view Node::distant_value() const {
  if (binding_run_ == xml_binding_run) return "http://www.w3.org/XML/1998/namespace";
  if (is_inherited()) return declaration().value();
  if (!is_leaf(column().kind)) return {};
  const auto number = slot_->run().rows[row_].column;
  slot_->load(slot_->reading->directory[slot_->id].columns[number].layer + 1);
  if (!column().has_content) throw GapReached();
  return value();
}

Node Node::previous_sibling() const {
  if (!slot_ || is_attached() || position() == 0) return {};
  const auto& rows = slot_->run().rows;
  const auto parent = rows[row_].parent;
  Node before;
  if (row_ > parent + 1) {
    auto row = static_cast<RowId>(row_ - 1);
    while (rows[row].parent != parent) row = rows[row].parent;
    before = {*slot_, row};
  } else if (rows[parent].parent == no_row && slot_->id > 0) {
    before = last_member_before_segment(parent);
  }
  return before.is_attached() ? Node() : before;
}

// The first member in later runs of the element at that depth which is open at the end of this one.
Node Node::later_member_of(std::uint32_t depth) const {
  auto& reading = *slot_->reading;
  const auto& directory = reading.directory;
  const auto segment = directory.segments()[directory.first_segment_above(depth + 1, slot_->id)];
  if (segment.depth < depth || segment.run == directory.size()) return {};
  auto& slot = reading.slot(segment.run);
  const auto& run = slot.run();
  const auto head = run.segments[segment.number];
  const auto& column = run.columns[run.rows[head].column];
  if (!column.has_content) throw GapReached();
  slot.note_own(column.path);
  return {slot, static_cast<RowId>(head + 1)};
}

Node Node::last_member_before_segment(RowId segment) const {
  auto& reading = *slot_->reading;
  const auto element = element_continued_at(segment);
  const auto depth = reading.summary[element.path()].depth;
  const auto earlier =
      reading.directory.segments().first(reading.directory.first_segment_of(slot_->id));
  for (auto index = earlier.size(); index-- > 0;) {
    if (earlier[index].run <= element.slot_->id) break;
    if (earlier[index].depth != depth) continue;
    auto& slot = reading.slot(earlier[index].run);
    return last_member_in(slot, slot.run().segments[earlier[index].number]);
  }
  return last_member_in(*element.slot_, element.row_);
}

// It was open when its own run ended, so it is the last on its path before this run.
Node Node::element_continued_at(RowId segment) const {
  auto& reading = *slot_->reading;
  const auto path = Node(*slot_, segment).path();
  const auto home = *std::prev(reading.directory.occurrences_from(path, slot_->id).begin());
  auto& slot = reading.slot(home.run);
  const auto& run = slot.run();
  const auto& column = run.columns[home.column];
  if (!column.has_all_nodes) throw GapReached();
  return {slot, run.rows_of(column).back()};
}

}  // namespace structcache::xml
