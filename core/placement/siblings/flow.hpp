#pragma once

#include <cstddef>
#include <vector>

namespace structcache::core::placement {

// A small face on Boost.Graph's minimum-cost flow.
class FlowNetwork {
 public:
  using Vertex = std::size_t;
  using Arc = std::size_t;

  static constexpr std::size_t unlimited = std::size_t{1} << 40;

  Vertex add_vertex() { return vertex_count_++; }

  // `cost` is a whole number and not negative, so that sums are exact.
  Arc add_arc(Vertex from, Vertex to, std::size_t capacity, double cost) {
    arcs_.push_back({from, to, capacity, cost});
    return arcs_.size() - 1;
  }

  // The flow on each arc. Throws Error if that would take more than a few minutes.
  std::vector<std::size_t> cheapest_maximum_flow(Vertex source, Vertex sink) const;

 private:
  struct ArcSpec {
    Vertex from;
    Vertex to;
    std::size_t capacity;
    double cost;
  };

  std::size_t vertex_count_ = 0;
  std::vector<ArcSpec> arcs_;
};

}  // namespace structcache::core::placement
