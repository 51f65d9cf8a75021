#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "xml/summary/id_table.hpp"
#include "xml/summary/lists.hpp"
#include "xml/summary/node_kind.hpp"

namespace structcache::xml {

using NameId = std::uint32_t;
using PathId = std::uint32_t;

constexpr NameId no_name = IdTable::none;
constexpr PathId no_path = IdTable::none;

// The same in every process, and in every release, since stored pages depend on it.
std::uint64_t hash_text(std::string_view text);

// The distinct paths that lead to a document's nodes, attributes and texts included. Path 0 is that
// of the document node, and a parent comes before its children.
class PathSummary {
 public:
  static constexpr std::size_t max_paths = std::size_t{1} << 22;
  static constexpr NameId empty_name = 0;

  struct Path {
    // From the names on the path and the root's namespace, so equal in all documents of one kind.
    std::uint64_t key = 0;
    PathId parent = 0;
    NameId name = empty_name;
    std::uint32_t depth = 0;
    std::uint32_t ordinal = 0;   // among the children of its parent
    std::uint32_t preorder = 0;  // the paths below it have the numbers that follow
    std::uint32_t paths_below = 0;
    NodeKind kind = NodeKind::document;
    bool may_repeat = false;  // under one parent: by the DTD, or else by example
    bool is_id = false;
    bool has_child_elements = false;
  };

  PathSummary();

  std::size_t size() const { return paths_.size(); }
  const Path& operator[](PathId id) const { return paths_[id]; }
  bool is_element(PathId id) const { return paths_[id].kind == NodeKind::element; }

  std::string_view spelling(NameId name) const {
    return {names_.data() + name_starts_[name], name_starts_[name + 1] - name_starts_[name]};
  }
  std::string_view name_of(PathId id) const { return spelling(paths_[id].name); }

  // These give `no_name` and `no_path` for what the document does not have.
  NameId find_name(std::string_view name) const;
  PathId find_child(PathId parent, NodeKind kind, NameId name) const {
    return edges_.find(hash_edge(parent, kind, name), [&](PathId id) {
      return paths_[id].parent == parent && paths_[id].name == name && paths_[id].kind == kind;
    });
  }

  // For making one. Each takes only what is new.
  NameId add_name(std::string_view name);
  PathId add_child(PathId parent, NodeKind kind, NameId name);
  void set_may_repeat(PathId id, bool may_repeat) { paths_[id].may_repeat = may_repeat; }
  void set_is_id(PathId id, bool is_id) { paths_[id].is_id = is_id; }
  void finish(std::uint64_t kind_of_document);

  // The rest needs `finish`.

  // Equal for documents with one root element in one namespace.
  std::uint64_t kind_of_document() const { return paths_[0].key; }
  std::span<const PathId> children(PathId id) const { return children_[id]; }
  std::span<const PathId> paths_named(NameId name) const { return by_name_[name]; }
  bool lies_below(PathId id, PathId above) const {
    return paths_[id].preorder - paths_[above].preorder - 1 < paths_[above].paths_below;
  }

  std::size_t memory_bytes() const;

 private:
  static std::uint64_t hash_edge(PathId parent, NodeKind kind, NameId name) {
    const auto edge = std::uint64_t{parent} << 27 ^ name << 3 ^ static_cast<unsigned>(kind);
    const auto spread = edge * 0xD6E8FEB86659FD93;
    return spread ^ spread >> 32;
  }

  std::vector<Path> paths_;
  std::vector<std::uint32_t> child_counts_;  // until `finish`
  std::string names_;
  std::vector<std::size_t> name_starts_{0};
  IdTable name_ids_;
  IdTable edges_;
  Lists<PathId> children_;
  Lists<PathId> by_name_;
};

}  // namespace structcache::xml
