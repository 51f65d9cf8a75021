#include "core/eviction/ranked_policy.hpp"

#include <limits>

namespace structcache::core {

void RankedPolicy::admit(Resident& entry) {
  entry.frequency.store(0, std::memory_order_relaxed);
  touch(entry);
  restore(entry);
}

void RankedPolicy::restore(Resident& entry) {
  heap_.emplace_back();
  settle(heap_.size() - 1, file(entry));
}

void RankedPolicy::touch(Resident& entry) {
  const auto frequency = entry.frequency.load(std::memory_order_relaxed);
  if (frequency < std::numeric_limits<std::uint32_t>::max()) {
    entry.frequency.store(frequency + 1, std::memory_order_relaxed);
  }
  entry.policy_rank.store(rank(entry), std::memory_order_relaxed);
}

void RankedPolicy::remove(Resident& entry) {
  const auto last = heap_.back();
  heap_.pop_back();
  if (last.entry != &entry) settle(entry.position, last);
}

Resident* RankedPolicy::next_victim() {
  if (heap_.empty()) return nullptr;
  // Bounded, since hits on other threads could otherwise keep the top out of date for ever.
  for (auto refilings = heap_.size(); refilings > 0; --refilings) {
    auto& top = *heap_.front().entry;
    if (top.policy_rank.load(std::memory_order_relaxed) <= heap_.front().policy_rank) break;
    settle(0, file(top));
  }
  return heap_.front().entry;
}

Resident* RankedPolicy::evict() {
  if (!next_victim()) return nullptr;
  const auto victim = heap_.front();
  inflation_.store(std::max(inflation(), victim.policy_rank), std::memory_order_relaxed);
  remove(*victim.entry);
  return victim.entry;
}

void RankedPolicy::settle(std::size_t position, Node node) {
  while (position > 0 && node.goes_before(heap_[(position - 1) / 2])) {
    place(position, heap_[(position - 1) / 2]);
    position = (position - 1) / 2;
  }
  for (auto child = 2 * position + 1; child < heap_.size(); child = 2 * position + 1) {
    if (child + 1 < heap_.size() && heap_[child + 1].goes_before(heap_[child])) ++child;
    if (!heap_[child].goes_before(node)) break;
    place(position, heap_[child]);
    position = child;
  }
  place(position, node);
}

void RankedPolicy::place(std::size_t position, Node node) {
  heap_[position] = node;
  node.entry->position = static_cast<std::uint32_t>(position);
}

}  // namespace structcache::core
