#pragma once

#include <mutex>
#include <unordered_map>

#include "core/placement/siblings/hand_over.hpp"
#include "server/cluster/membership/membership.hpp"
#include "server/cluster/protocol/messages.hpp"
#include "server/work/clock.hpp"

namespace structcache::server {

// What this node knows of its neighbours' contents, from their digests and the updates since. It is
// advice: a digest may be wrong, and expires. Safe to use from any thread.
class Neighbourhood final : private core::placement::Neighbours {
 public:
  Neighbourhood(const Membership& membership, const Clock& clock, Duration lifetime);

  void learn(NodeId node, DigestNews news);
  void learn(NodeId node, const DigestUpdate& update);
  // For a node that has just been sent this object.
  void learn(NodeId node, core::ObjectKey object, Vacancy vacancy);
  // The number of its last update; 0 if a whole digest is wanted.
  std::uint64_t sequence_of(NodeId node) const;

  // The live neighbours that seem to have the object, nearest first.
  std::vector<NodeId> holders_of(core::ObjectKey object) const;

  // Who should take an entry that has left `group`, or else this node.
  std::optional<core::placement::Host> host_for(const core::placement::Evicted& entry,
                                                std::optional<std::size_t> group);
  // What a request would cost without the copy in that group.
  double miss_cost(core::placement::GroupId group) const { return hierarchy_.miss_cost(group); }

 private:
  struct Change {
    bool is_held = false;
    std::uint64_t sequence = 0;
  };

  struct Known {
    CacheDigest digest;
    std::unordered_map<core::ObjectKey, Change> changes;  // since that
    std::uint64_t sequence = 0;
    bool has_missed_some = true;
    Duration expiry{};
  };

  // These need `mutex_`.
  static void note(Known& known, core::ObjectKey object, Change change);
  const Known* current(NodeId node) const;
  bool holds(NodeId node, core::ObjectKey object) const override;
  bool has_room(NodeId node, std::size_t size) const override;
  std::optional<Coldest> coldest(NodeId node, std::size_t size) override;

  const Membership& membership_;
  const Clock& clock_;
  const Duration lifetime_;
  const core::placement::Hierarchy hierarchy_;
  mutable std::mutex mutex_;
  std::unordered_map<NodeId, Known> known_;
};

}  // namespace structcache::server
