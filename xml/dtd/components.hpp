#pragma once

#include <cstdint>
#include <vector>

namespace structcache::xml {

using Vertex = std::uint32_t;

// For each vertex, the vertices that its edges lead to. An edge may be listed more than once.
using Digraph = std::vector<std::vector<Vertex>>;

// The strongly connected components of a graph: its largest sets of vertices that reach each other.
struct Components {
  std::vector<std::vector<Vertex>> members;  // sorted; no edge leads to a later component
  std::vector<std::uint32_t> of_vertex;      // an index into `members`
};

// Takes linear time, and no stack however long the graph's paths are.
Components strong_components(const Digraph& graph);

}  // namespace structcache::xml
