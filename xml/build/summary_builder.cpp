#include "xml/build/summary_builder.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "xml/error.hpp"
#include "xml/text/size.hpp"

namespace structcache::xml {
namespace {

// A query's budget counts a step to a node as one unit of work, however long its name is.
constexpr std::size_t max_name_bytes = 4096;

bool is_id_attribute(const Dtd& dtd, std::string_view element, std::string_view name) {
  if (name == "xml:id") return true;
  const auto* declared = dtd.find(element);
  return declared != nullptr && std::ranges::any_of(declared->attributes, [&](const auto& each) {
           return each.type == "ID" && each.name == name;
         });
}

}  // namespace

PathId SummaryBuilder::look_up(PathId parent, NodeKind kind, std::string_view name) {
  auto name_id = summary_.find_name(name);
  if (name_id == no_name) {
    if (name.size() > max_name_bytes) {
      throw Error(Fault::document_limit, fmt::format("the document has a name longer than {}",
                                                     describe_size(max_name_bytes)));
    }
    name_id = summary_.add_name(name);
  }
  if (const auto id = summary_.find_child(parent, kind, name_id); id != no_path) return id;
  if (summary_.size() == PathSummary::max_paths) {
    throw Error(Fault::document_limit,
                fmt::format("the document's names make more than {} distinct paths",
                            PathSummary::max_paths));
  }
  trails_.emplace_back();
  return summary_.add_child(parent, kind, name_id);
}

PathSummary SummaryBuilder::finish(const Dtd& dtd, std::uint64_t kind_of_document) {
  const auto names_at = [this](PathId id) {
    return std::pair(summary_[summary_[id].parent].name, summary_[id].name);
  };
  // An example under one parent counts for all parents of its name.
  std::vector<std::pair<NameId, NameId>> repeated;
  for (PathId id = 1; id < summary_.size(); ++id) {
    if (summary_.is_element(id) && trails_[id].repeats) repeated.push_back(names_at(id));
  }
  std::ranges::sort(repeated);
  for (PathId id = 1; id < summary_.size(); ++id) {
    const auto parent = summary_.name_of(summary_[id].parent);
    const auto name = summary_.name_of(id);
    if (summary_.is_element(id)) {
      summary_.set_may_repeat(id,
                              dtd.lets_repeat(parent, name)
                                  .value_or(std::ranges::binary_search(repeated, names_at(id))));
    } else if (is_attached(summary_[id].kind)) {
      summary_.set_is_id(id, is_id_attribute(dtd, parent, name));
    }
  }
  summary_.finish(kind_of_document);
  return std::move(summary_);
}

PathSummary SummaryBuilder::finish_like(const PathSummary& whole) {
  std::vector<PathId> in_whole(summary_.size());
  for (PathId id = 1; id < summary_.size(); ++id) {
    in_whole[id] = whole.find_child(in_whole[summary_[id].parent], summary_[id].kind,
                                    whole.find_name(summary_.name_of(id)));
    summary_.set_may_repeat(id, whole[in_whole[id]].may_repeat);
    summary_.set_is_id(id, whole[in_whole[id]].is_id);
  }
  summary_.finish(whole.kind_of_document());
  return std::move(summary_);
}

}  // namespace structcache::xml
