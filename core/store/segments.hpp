#pragma once

#include <array>
#include <atomic>
#include <functional>
#include <memory>

#include "core/eviction/policy.hpp"
#include "core/store/component.hpp"

namespace structcache::core {

// Lets several policies share one budget. Each names the least of its own segment; of those, the
// one goes that has lately saved the least cost per byte. That measure is an entry's priority: the
// logarithm of its recent uses times its cost per byte, plus the age. As the age grows, old uses
// fade without any entry being visited.
//
// `touch` and `age` follow the rules of EvictionPolicy::touch. The caller serialises the rest.
class Segments {
 public:
  struct Member : Resident {
    Segment segment = Segment::objects;
  };

  explicit Segments(std::unique_ptr<EvictionPolicy> objects);

  // For use while the segment is empty.
  void set_policy(Segment segment, std::unique_ptr<EvictionPolicy> policy) {
    policies_.at(static_cast<std::size_t>(segment)) = std::move(policy);
  }

  // In half-lives. Time passes as entries are offered, so an idle cache forgets nothing.
  double age() const { return age_.load(std::memory_order_relaxed); }
  void pass_time(std::size_t entries);

  // Sets the priority of an entry whose size and cost are known.
  void appraise(Member& entry, double recent_uses) const;

  // Whether `newcomer` may have the place of entries that take up `bytes`.
  bool may_displace(const Member& newcomer, std::size_t bytes);

  // The most that one of those entries has lately saved per byte.
  double price_of(std::size_t bytes);

  void admit(Member& entry) { policy_of(entry).admit(entry); }
  void touch(Member& entry);
  // Scales its recent uses.
  void discount(Member& entry, double factor);
  void remove(Member& entry) { policy_of(entry).remove(entry); }
  // There must be an entry.
  Member& evict();

 private:
  EvictionPolicy& policy_of(const Member& entry) {
    return *policies_.at(static_cast<std::size_t>(entry.segment));
  }
  Member* next_victim();
  // Shows `may_go` the entries that would go for `bytes`, in turn. False if it objects to one, or
  // if there are too few.
  bool try_victims(std::size_t bytes, const std::function<bool(const Member&)>& may_go);

  std::array<std::unique_ptr<EvictionPolicy>, 3> policies_;  // by segment
  std::atomic<double> age_ = 0;
};

}  // namespace structcache::core
