#include "core/placement/siblings/flow.hpp"

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/successive_shortest_path_nonnegative_weights.hpp>
#include <fmt/format.h>

#include "core/placement/error.hpp"

namespace structcache::core::placement {
namespace {

using FlowEdge =
    boost::adjacency_list_traits<boost::vecS, boost::vecS, boost::directedS>::edge_descriptor;

struct FlowEdgeState {
  double capacity = 0;
  double cost = 0;
  double residual = 0;
  FlowEdge reverse;
};

using FlowGraph = boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS,
                                        boost::no_property, FlowEdgeState>;

}  // namespace

std::vector<std::size_t> FlowNetwork::cheapest_maximum_flow(Vertex source, Vertex sink) const {
  // Each unit of flow may need a search of the whole network.
  constexpr double most_steps = 5e9;
  double steps = 0;
  for (const auto& arc : arcs_) {
    if (arc.to == sink)
      steps += static_cast<double>(arc.capacity) * static_cast<double>(arcs_.size());
  }
  if (steps > most_steps) {
    throw Error(
        fmt::format("too large for the optimum: {:.2g} steps, where the limit is {:.2g}; use fewer "
                    "objects or smaller caches",
                    steps, most_steps));
  }

  FlowGraph graph(vertex_count_);
  std::vector<FlowEdge> edges;
  for (const auto& arc : arcs_) {
    const auto forward =
        add_edge(arc.from, arc.to, {static_cast<double>(arc.capacity), arc.cost}, graph).first;
    graph[forward].reverse = add_edge(arc.to, arc.from, {0, -arc.cost, 0, forward}, graph).first;
    edges.push_back(forward);
  }

  std::vector<FlowEdge> predecessors(vertex_count_);
  std::vector<double> distances(vertex_count_);
  std::vector<double> potentials(vertex_count_);
  boost::successive_shortest_path_nonnegative_weights(
      graph, source, sink, get(&FlowEdgeState::capacity, graph),
      get(&FlowEdgeState::residual, graph), get(&FlowEdgeState::cost, graph),
      get(&FlowEdgeState::reverse, graph), get(boost::vertex_index, graph), predecessors.data(),
      distances.data(), potentials.data());

  std::vector<std::size_t> flows;
  flows.reserve(edges.size());
  for (const auto& edge : edges)
    flows.push_back(static_cast<std::size_t>(graph[edge].capacity - graph[edge].residual));
  return flows;
}

}  // namespace structcache::core::placement
