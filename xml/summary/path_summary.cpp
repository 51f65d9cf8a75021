#include "xml/summary/path_summary.hpp"

#include <utility>

#include <xxhash.h>

namespace structcache::xml {

std::uint64_t hash_text(std::string_view text) {
  return XXH3_64bits(text.data(), text.size());
}

PathSummary::PathSummary() : paths_(1), child_counts_(1) {
  add_name("");
  edges_.add([](PathId) { return hash_edge(0, NodeKind::document, empty_name); });
}

NameId PathSummary::find_name(std::string_view name) const {
  return name_ids_.find(hash_text(name), [&](NameId id) { return spelling(id) == name; });
}

NameId PathSummary::add_name(std::string_view name) {
  names_ += name;
  name_starts_.push_back(names_.size());
  name_ids_.add([this](NameId id) { return hash_text(spelling(id)); });
  return static_cast<NameId>(name_starts_.size() - 2);
}

PathId PathSummary::add_child(PathId parent, NodeKind kind, NameId name) {
  if (kind == NodeKind::element) paths_[parent].has_child_elements = true;
  paths_.push_back({.parent = parent,
                    .name = name,
                    .depth = paths_[parent].depth + 1,
                    .ordinal = child_counts_[parent]++,
                    .kind = kind});
  child_counts_.push_back(0);
  edges_.add(
      [this](PathId id) { return hash_edge(paths_[id].parent, paths_[id].kind, paths_[id].name); });
  return static_cast<PathId>(paths_.size() - 1);
}

void PathSummary::finish(std::uint64_t kind_of_document) {
  children_ = {size(), [this](const auto& add) {
                 for (PathId id = 1; id < size(); ++id) add(paths_[id].parent, id);
               }};
  by_name_ = {name_starts_.size() - 1, [this](const auto& add) {
                for (PathId id = 1; id < size(); ++id) add(paths_[id].name, id);
              }};
  for (auto id = size() - 1; id > 0; --id) {
    paths_[paths_[id].parent].paths_below += paths_[id].paths_below + 1;
  }
  paths_[0].key = kind_of_document;
  for (PathId id = 0; id < size(); ++id) {
    auto next = paths_[id].preorder + 1;
    for (const auto child : children_[id]) {
      auto& path = paths_[child];
      path.preorder = std::exchange(next, next + path.paths_below + 1);
      const auto name = spelling(path.name);
      path.key = XXH3_64bits_withSeed(name.data(), name.size(),
                                      paths_[id].key + static_cast<unsigned>(path.kind));
    }
  }
  child_counts_ = std::vector<std::uint32_t>();
  paths_.shrink_to_fit();
  names_.shrink_to_fit();
}

std::size_t PathSummary::memory_bytes() const {
  return heap_size(paths_) + heap_size(child_counts_) + heap_size(names_) +
         heap_size(name_starts_) + name_ids_.memory_bytes() + edges_.memory_bytes() +
         children_.memory_bytes() + by_name_.memory_bytes();
}

}  // namespace structcache::xml
