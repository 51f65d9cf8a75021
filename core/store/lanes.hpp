#pragma once

#include <array>
#include <atomic>
#include <memory>

#include "core/eviction/policy.hpp"
#include "core/store/piece.hpp"

namespace structcache::core {

// Lets several policies share one budget. Each names the least of its own lane; of those, the one
// goes that has lately saved the least cost per byte. That measure is an entry's standing: the
// logarithm of its recent uses times its cost per byte, plus the age. As the age grows, old uses
// fade without any entry being visited.
//
// `touch` and `age` follow the rules of EvictionPolicy::touch. The caller serialises the rest.
class Lanes {
 public:
  struct Entry : Resident {
    Lane lane = Lane::objects;
  };

  Lanes(std::unique_ptr<EvictionPolicy> objects, std::unique_ptr<EvictionPolicy> xml);

  // In half-lives. Time passes as entries are offered, so an idle cache forgets nothing.
  double age() const { return age_.load(std::memory_order_relaxed); }
  void pass_time(std::size_t entries);

  // Sets the standing of an entry whose size and cost are known.
  void appraise(Entry& entry, double recent_uses) const;

  // Whether `newcomer` may have the place of entries that take up `bytes`.
  bool may_displace(const Entry& newcomer, std::size_t bytes);

  void admit(Entry& entry) { policy_of(entry).admit(entry); }
  void touch(Entry& entry);
  void remove(Entry& entry) { policy_of(entry).remove(entry); }
  // There must be an entry.
  Entry& evict();

 private:
  EvictionPolicy& policy_of(const Entry& entry) {
    return *policies_.at(static_cast<std::size_t>(entry.lane));
  }
  Entry* next_victim();

  std::array<std::unique_ptr<EvictionPolicy>, 3> policies_;  // by lane
  std::atomic<double> age_ = 0;
};

}  // namespace structcache::core
