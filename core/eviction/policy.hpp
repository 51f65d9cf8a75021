#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

namespace structcache::core {

// What a policy knows about one cached entry. The cache's own entries derive from it.
struct Resident {
  std::size_t size = 0;  // bytes charged to the budget
  double cost = 1;       // what a miss on it would cost, under the cost model

  std::atomic<double> priority = 0;  // on the scale that all policies share; see Segments

  // The policy's own notes.
  std::atomic<double> policy_rank = 0;
  std::atomic<std::uint32_t> frequency = 0;
  std::uint32_t position = 0;
  std::uint32_t topic = 0;  // for a policy that ranks by what the entry is about
};

// A policy only names victims; the cache does the evicting.
//
// `touch` may run on any thread at any time while its entry is resident, though never twice at once
// for one entry. The caller serialises all other calls.
class EvictionPolicy {
 public:
  virtual ~EvictionPolicy() = default;

  virtual void admit(Resident& entry) = 0;

  // Counts a hit.
  virtual void touch(Resident& entry) = 0;

  // Forgets an entry that leaves for a reason other than space.
  virtual void remove(Resident& entry) = 0;

  // Undoes `remove`.
  virtual void restore(Resident& entry) = 0;

  // Whether a newcomer must outrank each entry that it displaces.
  virtual bool is_selective() const { return false; }
  virtual bool outranks(const Resident& /*newcomer*/, const Resident& /*victim*/) const {
    return true;
  }

  // Names the entry that should go next, and keeps it; null when there is none.
  virtual Resident* next_victim() = 0;

  // Names and forgets the entry that should go next; null when there is none.
  virtual Resident* evict() = 0;
};

// The names that `make_policy` knows.
std::span<const std::string_view> policy_names();

// Throws std::invalid_argument for an unknown name.
std::unique_ptr<EvictionPolicy> make_policy(std::string_view name);

}  // namespace structcache::core
