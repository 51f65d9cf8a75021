#include "xml/eval/memos.hpp"

namespace structcache::xml {

Memo& Memos::of(const Plan& plan, Node context_node) {
  if (plan.memo >= by_expression_.size()) by_expression_.resize(plan.memo + 1);
  auto& kept = by_expression_[plan.memo];
  if (!kept) kept = std::make_unique<ByDepth>();

  auto anchor = plan.anchor_level == Plan::at_root ? Node() : context_node;
  for (auto level = plan.anchor_level; anchor && level > 0; --level) anchor = anchor.parent();
  if (kept->latest && kept->latest->anchor == anchor) return *kept->latest;

  std::size_t depth = 0;
  for (auto node = anchor; node; node = node.parent()) ++depth;
  budget_.spend(depth);
  auto& memo = kept->memos[depth % kept->memos.size()];
  if (!memo || memo->anchor != anchor) memo.emplace(anchor, budget_);
  kept->latest = &*memo;
  return *memo;
}

}  // namespace structcache::xml
