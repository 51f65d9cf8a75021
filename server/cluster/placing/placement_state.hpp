#pragma once

#include <array>
#include <deque>
#include <mutex>

#include "config/settings.hpp"
#include "core/placement/policies/policy.hpp"
#include "server/cache/placement.hpp"
#include "server/cluster/protocol/messages.hpp"
#include "server/work/clock.hpp"

namespace structcache::server {

using core::ObjectKey;
using core::placement::Asker;
using core::placement::Bid;
using core::placement::PlacementPolicy;

// The same on every node.
ObjectKey object_key(core::KeyView cache_key);

// What an entry takes of a node's memory, with its place in the policy's books.
std::size_t footprint(core::KeyView key, const core::Fields& head, std::size_t body_size);

// An entry on its way to another node.
struct Migration {
  core::CacheKey key;
  core::VersionHandle version;
  core::Content body;
  core::TimePoint last_use;
  std::string to;                    // if a plan has chosen; else a host is yet to be found
  std::optional<std::size_t> group;  // that it has left, if that is more than this node
};

// Keeps the store and the policy's books in step. Safe to use from any thread.
class PlacementState final : public Placement {
 public:
  PlacementState(const config::Settings& settings, const Clock& clock, core::Store& store);

  // Enters what the store has already, and follows its changes from now on.
  void take_charge();

  void count_request(core::KeyView key, bool is_from_peer) override;
  Bid bid(ObjectKey object, double link_cost);
  Verdict choose(std::span<const Bid> bids, std::size_t size, double weight) const;
  PlacementPolicy::Wish consider(const PlacementPolicy::Passing& reply);

  bool insert(core::KeyView key, const core::VersionHandle& version, const core::Component& body,
              double miss_cost) override;
  // For an entry from another node.
  void adopt(const Migration& migration, double miss_cost);

  core::placement::Summary summarise(std::size_t most_objects);
  void follow(const Instructions& instructions, core::TimePoint expiry);
  CacheDigest digest();
  Vacancy vacancy();

  std::optional<Migration> next_migration();

 private:
  // The store's watcher has its lock, so it may only leave word.
  struct Departures {
    std::mutex mutex;
    std::vector<ObjectKey> objects;
  };

  // A hit only notes its request here, in its thread's own batch. The policy learns of all batches
  // before it is asked anything.
  struct alignas(64) RequestBatch {
    struct Item {
      ObjectKey object;
      Asker asker;
      core::TimePoint time;
    };

    std::mutex mutex;
    std::vector<Item> items;
  };

  // Takes `mutex_`, and brings the policy up to date with the requests.
  std::unique_lock<std::mutex> lock_policy();

  // These need `mutex_`.
  void count_batch(RequestBatch& batch);
  bool make_room(const Migration& arrival, double miss_cost);
  void catch_up_with_store();
  void pack(ObjectKey object, Migration migration);
  void evict(ObjectKey object);

  const Clock& clock_;
  core::Store& store_;
  const bool hands_over_;
  const std::shared_ptr<Departures> departures_ = std::make_shared<Departures>();
  std::mutex mutex_;
  const std::unique_ptr<PlacementPolicy> policy_;
  std::unordered_map<ObjectKey, core::CacheKey> keys_;  // of what is in the policy's books
  std::array<RequestBatch, 16> batches_;
  core::TimePoint latest_request_;  // batches overlap in time, and the policy needs an order
  std::deque<Migration> migrations_;
  std::size_t migration_bytes_ = 0;
};

}  // namespace structcache::server
