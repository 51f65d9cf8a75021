#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "xml/nodes/subtree.hpp"
#include "xml/xpath/syntax.hpp"

namespace structcache::xml {

// Walks the axes of one query's steps through one document. A step by name is first taken in the
// path summary, and then visits only the nodes on the paths that it reaches there.
class Axes {
 public:
  Axes(Reading& reading, std::size_t node_tests) : reading_(reading), tests_(node_tests) {}

  // Visits the nodes on the axis of `step` that pass its node test, from the nearest to `origin`.
  // Leaves the predicates to the caller.
  bool walk(const Step& step, Node origin, Visitor visit);

  // The same, but may leave out nodes that fail the step's look-up.
  bool walk_candidates(const Step& step, Node origin, Visitor visit);

 private:
  // A node test, in the terms of this document.
  struct BoundTest {
    bool is_bound = false;
    NodeFilter filter;
    // Where its step led from the last path that it was taken from.
    PathId origin = no_path;
    Axis axis = Axis::self;
    bool has_many_paths = false;  // too many to list
    std::vector<PathId> paths;
  };

  BoundTest& bind(const Step& step);
  // Null if the step is not by name, or if reading every row is the better way.
  const std::vector<PathId>* paths_of(const Step& step, PathId origin);
  void find_paths(const Step& step, BoundTest& test) const;
  PathId follow(PathId path, std::span<const NamedMove> moves) const;

  bool offer(const Step& step, Node node, Visitor visit);
  template <Node (Node::*Move)() const>
  bool offer_from(const Step& step, Node node, Visitor visit);
  bool within(const Step& step, Node top, Visitor visit);
  bool namespaces(const Step& step, Node element, Visitor visit);
  bool following(const Step& step, Node node, Visitor visit);
  bool preceding(const Step& step, Node node, Visitor visit);

  Reading& reading_;
  std::vector<BoundTest> tests_;  // by their number
};

}  // namespace structcache::xml
