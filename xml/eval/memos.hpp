#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "xml/eval/value_summary.hpp"
#include "xml/nodes/node.hpp"
#include "xml/xpath/plan.hpp"

namespace structcache::xml {

// What is known so far about one expression under one anchor.
struct Memo {
  Memo(Node anchor_node, Budget& budget)
      : anchor(anchor_node), scratch(&budget), holders(&budget) {}

  Node anchor;
  std::optional<bool> boolean;
  std::optional<double> number;
  std::optional<std::string_view> string;  // may lie in `scratch`
  Scratch scratch;
  std::optional<NodeSet> nodes;

  std::size_t comparisons = 0;
  std::optional<ValueSummary> summary;
  NodeSet holders;  // for a sideways path, the node of its first step for each group of `summary`
};

// The memos of one query. An expression keeps one for each of a few depths, so those of nested
// records do not displace the one of their container.
class Memos {
 public:
  explicit Memos(Budget& budget) : budget_(budget) {}

  // Valid until the next call with this plan and a node under another anchor.
  Memo& of(const Plan& plan, Node context_node);

 private:
  struct ByDepth {
    std::array<std::optional<Memo>, 8> memos;
    Memo* latest = nullptr;
  };

  Budget& budget_;
  std::vector<std::unique_ptr<ByDepth>> by_expression_;
};

}  // namespace structcache::xml
