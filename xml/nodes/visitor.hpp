#pragma once

#include "xml/nodes/node.hpp"

namespace structcache::xml {

// A borrowed function that takes nodes one at a time, and returns whether it wants more.
// Whatever takes a Visitor returns false if the visitor stopped it.
class Visitor {
 public:
  template <typename Function>
  Visitor(const Function& function)
      : function_(&function), call_([](const void* callee, Node node) -> bool {
          return (*static_cast<const Function*>(callee))(node);
        }) {}

  bool operator()(Node node) const { return call_(function_, node); }

 private:
  const void* function_;
  bool (*call_)(const void*, Node);
};

// A function for a Visitor, which appends every node to `nodes`.
template <typename Nodes>
auto collector(Nodes& nodes) {
  return [&nodes](Node node) {
    nodes.push_back(node);
    return true;
  };
}

}  // namespace structcache::xml
