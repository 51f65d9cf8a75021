#include "xml/dtd/components.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace structcache::xml {
namespace {

// Tarjan's algorithm, with the recursion kept in a vector.
class ComponentSearch {
 public:
  explicit ComponentSearch(const Digraph& graph)
      : graph_(graph), place_(graph.size(), none), found_{{}, place_} {}

  Components run() && {
    for (Vertex start = 0; start < graph_.size(); ++start) {
      if (place_[start] == none) enter(start);
      while (!visits_.empty()) advance();
    }
    return std::move(found_);
  }

 private:
  static constexpr auto none = std::numeric_limits<std::uint32_t>::max();

  struct Visit {
    Vertex vertex;
    std::uint32_t lowest_reached;  // a place in `open_`
    std::size_t next_edge = 0;
  };

  void enter(Vertex vertex) {
    place_[vertex] = static_cast<std::uint32_t>(open_.size());
    open_.push_back(vertex);
    visits_.push_back({vertex, place_[vertex]});
  }

  void advance() {
    auto& visit = visits_.back();
    if (visit.next_edge == graph_[visit.vertex].size()) {
      leave();
    } else if (const auto next = graph_[visit.vertex][visit.next_edge++]; place_[next] == none) {
      enter(next);
    } else if (found_.of_vertex[next] == none) {
      reach(place_[next]);
    }
  }

  void leave() {
    const auto visit = visits_.back();
    visits_.pop_back();
    if (visit.lowest_reached == place_[visit.vertex]) {
      close_component(visit.lowest_reached);
    } else {
      reach(visit.lowest_reached);
    }
  }

  void reach(std::uint32_t place) {
    auto& lowest = visits_.back().lowest_reached;
    lowest = std::min(lowest, place);
  }

  void close_component(std::uint32_t first_place) {
    const auto index = static_cast<std::uint32_t>(found_.members.size());
    auto& members = found_.members.emplace_back(open_.begin() + first_place, open_.end());
    open_.resize(first_place);
    std::ranges::sort(members);
    for (const auto member : members) found_.of_vertex[member] = index;
  }

  const Digraph& graph_;
  std::vector<Vertex> open_;          // entered, and in no component yet
  std::vector<std::uint32_t> place_;  // where each vertex joined `open_`
  std::vector<Visit> visits_;
  Components found_;
};

}  // namespace

Components strong_components(const Digraph& graph) {
  return ComponentSearch(graph).run();
}

}  // namespace structcache::xml
