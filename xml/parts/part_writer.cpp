#include "xml/parts/part_writer.hpp"

#include <algorithm>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "xml/text/escape.hpp"
#include "xml/tree/tree.hpp"

namespace structcache::xml {
namespace {

void put(Mark mark, std::string& part) {
  part += static_cast<char>(mark);
}

void put_attribute(Node attribute, std::string& part) {
  part.append(" ").append(attribute.name()).append("=\"");
  attribute_escapes.write(attribute.value(), part);
  part += '"';
}

// For each path, a part by which all elements of its name have come, on whatever path. This is
// worked out from the outline, so that what is left out need not be visited.
std::vector<PartNumber> parts_completing_names(const Outline& outline,
                                               std::span<const PathPlan> plan) {
  const auto& paths = outline.paths;
  std::vector<PartNumber> by_path(paths.size(), left_out);
  if (plan.empty() || outline.has_further_paths) return by_path;

  std::vector<PartNumber> last_children(paths.size(), 0);
  std::unordered_map<std::string_view, PartNumber> by_name(paths.size());
  for (PathId id = 1; id < paths.size(); ++id) {
    auto last = last_children[paths[id].parent];
    auto& of_name = by_name[paths[id].name];
    of_name = std::max(of_name, last);
    for (Rank rank = 0; rank < rank_count; ++rank) {
      if (paths[id].children_bytes[rank] > 0) last = std::max(last, plan[id].children[rank]);
    }
    last_children[id] = last;
  }
  for (PathId id = 1; id < paths.size(); ++id) by_path[id] = by_name[paths[id].name];
  return by_path;
}

}  // namespace

PartWriter::PartWriter(const Document& document, std::span<const PathPlan> plan, PartNumber count)
    : document_(document),
      plan_(plan),
      parts_(count),
      complete_in_(parts_completing_names(document.outline(), plan)),
      introduced_in_(document.outline().paths.size(), left_out) {
  for (const auto& repair : document.repairs()) current().append(repair) += ' ';
  put(Mark::end, current());
}

void PartWriter::write_subtree(Node top) {
  top.walk([this](Node node) { return enter(node); }, [this](Node) { leave(); });
}

void PartWriter::open_bare(Node element) {
  put(Mark::open, current());
  current() += element.name();
  for (auto item = element.first_attribute(); item; item = item.next_attribute()) {
    if (is_inherited_name(item.name())) put_attribute(item, current());
  }
  current() += '>';
}

void PartWriter::close_bare() {
  put(Mark::close, current());
}

std::vector<std::string> PartWriter::take() {
  put(Mark::end, current());
  if (!plan_.empty() && !leaves_gaps_) write_id_attributes();
  return std::move(parts_);
}

bool PartWriter::enter(Node node) {
  switch (node.kind()) {
    case NodeKind::element:
      return enter_element(node);
    case NodeKind::comment:
      current().append("<!--").append(node.value()).append("-->");
      return false;
    case NodeKind::processing_instruction:
      current().append("<?").append(node.name()).append(" ").append(node.value()).append("?>");
      return false;
    default:
      text_escapes.write(node.value(), current());
      return false;
  }
}

bool PartWriter::enter_element(Node element) {
  const auto place = document_.tree().places().of_element(element);
  write_name(element, place);
  write_attributes(element, part_for(&PathPlan::attributes, place));
  if (!element.first_child()) {
    put(Mark::close_empty, current());
    return false;
  }
  const auto part = part_for(&PathPlan::children, place);
  if (part != open_.back()) refer_to(Mark::children_in, part);
  if (part == left_out) return false;
  open_.push_back(part);
  current() += '>';
  return true;
}

void PartWriter::leave() {
  put(Mark::close, current());
  open_.pop_back();
}

// What holds for a whole path is said once, and again only if it turns up in an earlier part.
void PartWriter::write_name(Node element, Place place) {
  const auto name = element.name();
  put(Mark::open, current());
  if (place.is_plain_content || open_.back() < introduced_in_[place.path]) {
    if (document_.may_repeat(element.parent().name(), name)) put(Mark::may_repeat, current());
    if (const auto part = complete_in_[place.path]; part < parts_.size()) {
      refer_to(Mark::name_complete_in, part);
    }
    if (!place.is_plain_content) introduced_in_[place.path] = open_.back();
  }
  current() += name;
}

// Attributes keep their order, so those that move do so in runs between the ones that stay.
void PartWriter::write_attributes(Node element, PartNumber part) {
  const auto moves = [&](Node item) {
    return item && part != open_.back() && !is_inherited_name(item.name());
  };
  for (auto item = element.first_attribute(); item;) {
    if (!moves(item)) {
      put_attribute(item, current());
      item = item.next_attribute();
      continue;
    }
    refer_to(Mark::attributes_in, part);
    for (; moves(item); item = item.next_attribute()) {
      if (part != left_out) put_attribute(item, parts_[part]);
    }
    if (part != left_out) put(Mark::end, parts_[part]);
  }
}

// id() needs the whole document, so these go with the last of it.
void PartWriter::write_id_attributes() {
  auto last = parts_.rbegin();
  while (last->empty()) ++last;
  for (const auto& [element, attribute] : document_.tree().id_attributes()) {
    last->append(element).append(" ").append(attribute).append(" ");
  }
}

PartNumber PartWriter::part_for(ByRank<PartNumber> PathPlan::* aspect, Place place) const {
  if (plan_.empty() || place.is_plain_content) return open_.back();
  const auto part = std::max(open_.back(), (plan_[place.path].*aspect)[place.rank]);
  return part < parts_.size() ? part : left_out;
}

void PartWriter::refer_to(Mark mark, PartNumber part) {
  put(mark, current());
  current() += static_cast<char>(part);
  leaves_gaps_ = leaves_gaps_ || part == left_out;
}

}  // namespace structcache::xml
