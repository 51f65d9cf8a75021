#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "core/eviction/policy.hpp"

namespace structcache::core {

// Evicts the entry of least rank, for any ranking under which a hit never lowers a rank.
//
// A hit only notes the new rank in its entry, and so needs no lock. The heap learns of it when
// that entry comes to the top. As priorities only rise, the victim is still exactly the least.
class RankedPolicy : public EvictionPolicy {
 public:
  void admit(Resident& entry) final;
  void touch(Resident& entry) final;
  void remove(Resident& entry) final;
  void restore(Resident& entry) final;
  Resident* next_victim() final;
  Resident* evict() final;

 protected:
  // The rank of an entry that has just been stored or hit.
  virtual double rank(const Resident& entry) = 0;

  // The rank of the last victim: the L of the GreedyDual family.
  double inflation() const { return inflation_.load(std::memory_order_relaxed); }

 private:
  struct Node {
    double policy_rank;
    std::uint64_t filed;  // among equals, the one filed first goes first
    Resident* entry;

    bool goes_before(const Node& other) const {
      return policy_rank != other.policy_rank ? policy_rank < other.policy_rank
                                              : filed < other.filed;
    }
  };

  Node file(Resident& entry) {
    return {entry.policy_rank.load(std::memory_order_relaxed), ++filings_, &entry};
  }

  // Puts `node` into the hole at `position`, and moves it up or down to where it belongs.
  void settle(std::size_t position, Node node);
  void place(std::size_t position, Node node);

  std::vector<Node> heap_;
  std::uint64_t filings_ = 0;
  std::atomic<double> inflation_ = 0;
};

}  // namespace structcache::core
