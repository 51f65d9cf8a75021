#pragma once

#include <deque>
#include <mutex>

#include "server/cache/placer.hpp"
#include "server/cluster/placing/keeper.hpp"

namespace structcache::server {

// The same on every node.
ObjectKey object_key(std::string_view cache_key);

// What an entry takes of a node's memory, with its place in the keeper's books.
std::size_t footprint(std::string_view key, const core::Fields& head, std::size_t body_size);

// An entry on its way to another node.
struct Parcel {
  std::string key;
  core::VersionHandle version;
  core::Bytes body;
  core::TimePoint last_use;
  std::string to;                    // if a plan has chosen; else a host is yet to be found
  std::optional<std::size_t> group;  // that it has left, if that is more than this node
};

// Keeps the store and the keeper's books in step. Safe to use from any thread.
class Holdings final : public Placer {
 public:
  Holdings(const config::Settings& settings, core::Store& store);

  // Enters what the store has already, and follows its changes from now on.
  void take_charge();

  void count_request(std::string_view key, Asker asker) override;
  Bid bid(ObjectKey object, double link_cost);
  Verdict choose(std::span<const Bid> bids, std::size_t size, double weight) const;
  Keeper::Wish consider(const Keeper::Passing& reply);

  bool insert(std::string_view key, const core::VersionHandle& version, core::Piece body,
              double miss_cost) override;
  // For an entry from another node.
  void adopt(const Parcel& parcel, double miss_cost);

  core::placement::Summary summarise(std::size_t most_objects);
  void follow(const Instructions& instructions, core::TimePoint expiry);
  Digest digest();
  Vacancy vacancy();

  std::optional<Parcel> next_parcel();

 private:
  // The store's watcher has its lock, so it may only leave word.
  struct Departures {
    std::mutex mutex;
    std::vector<ObjectKey> objects;
  };

  // These need `mutex_`.
  bool make_room(const Parcel& arrival, double miss_cost);
  void catch_up_with_store();
  void pack(ObjectKey object, Parcel parcel);
  void evict(ObjectKey object);

  core::Store& store_;
  const bool hands_over_;
  const std::shared_ptr<Departures> departures_ = std::make_shared<Departures>();
  std::mutex mutex_;
  const std::unique_ptr<Keeper> keeper_;
  std::unordered_map<ObjectKey, std::string> keys_;  // of what is in the keeper's books
  std::deque<Parcel> parcels_;
  std::size_t parcel_bytes_ = 0;
};

}  // namespace structcache::server
