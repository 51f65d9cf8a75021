#pragma once

#include <unordered_set>

#include "config/settings.hpp"
#include "core/placement/documents/document_placer.hpp"
#include "server/cache/tiered_cache.hpp"
#include "server/cluster/placing/books.hpp"
#include "server/cluster/placing/digest_journal.hpp"
#include "server/cluster/placing/migration_queue.hpp"
#include "server/cluster/placing/request_batches.hpp"
#include "server/work/clock.hpp"

namespace structcache::server {

using core::placement::Asker;
using core::placement::Bid;
using core::placement::PlacementPolicy;

// Keeps the cache and the policy's books in step. The books are of the larger tier, which has all
// that the node keeps; the other evicts by its own ranking. Safe to use from any thread.
class PlacementState final : public Placement, public core::placement::PageFileRoom {
 public:
  PlacementState(const config::Settings& settings, const Clock& clock, TieredCache& cache);

  // Enters what memory has already, and follows its changes from now on.
  void take_charge();
  // The cost of a miss on what was not placed by a reply, before it is weighted.
  void set_distance_to_server(double distance) { distance_to_server_ = distance; }
  // Whether the policy chooses what leaves, and not the cache.
  bool names_victims() const { return names_victims_; }
  bool is_of_disk() const { return is_of_disk_; }

  void count_request(core::KeyView key, bool is_from_peer) override;
  Bid bid(ObjectKey object, double link_cost);
  Verdict choose(std::span<const Bid> bids, std::size_t size, double weight);
  PlacementPolicy::Wish consider(const PlacementPolicy::Passing& reply);
  void expect_on_disk(core::KeyView key, const core::Version& version,
                      std::optional<std::uint64_t> length, double miss_cost) override;
  bool insert(core::KeyView key, const core::VersionHandle& version, const core::Component& body,
              double miss_cost) override;
  bool is_gift(ObjectKey object);
  void give_away(core::KeyView key, const core::VersionHandle& version,
                 const core::Content& body) override;
  // For an entry from another node.
  void adopt(const Migration& migration, double miss_cost);

  bool holds_pages(core::KeyView document) override { return cache_.may_have_on_disk(document); }
  void count_query(core::KeyView document) override;
  void scale_queries(core::KeyView document, double factor) override;
  double price(std::size_t bytes) override;
  // Makes room on the disk for a page file, if that earns it.
  bool expect_pages(core::KeyView document, std::size_t bytes, const core::Claim& claim);

  core::placement::Summary summarise(std::size_t most_objects);
  void follow(const Instructions& instructions, core::TimePoint expiry);
  CacheDigest digest();
  Vacancy vacancy();
  // Takes the next step of the survey that goes round the disk, if one is due.
  Task<> survey_disk();

  // It rings when the journal may have news.
  Doorbell& doorbell() { return changes_->doorbell; }

  DigestJournal journal;
  MigrationQueue migrations;

 private:
  // The store's watcher has its lock, so it may only leave word.
  struct Changes {
    void note(core::KeyView key, std::string_view component);

    const bool follows_bodies;
    const bool follows_documents;
    Doorbell doorbell;
    std::mutex mutex;
    std::vector<ObjectKey> bodies;
    std::vector<core::CacheKey> documents;
  };

  // Takes `mutex_`, and brings the books up to date.
  std::unique_lock<std::mutex> lock_books();

  // These need `mutex_`.
  void catch_up_with_store();
  bool make_room_in_memory(const Migration& arrival, double miss_cost);
  bool make_room(const Migration& arrival, std::size_t size, double miss_cost);
  bool send_off(const Migration& migration);
  void evict(core::KeyView key);
  void announce(ObjectKey object, std::size_t bytes);
  void announce_removal(ObjectKey object);

  const Clock& clock_;
  TieredCache& cache_;
  const core::placement::Mode mode_;
  const core::CostModel cost_model_;
  const bool names_victims_;
  const bool is_of_disk_;
  std::atomic<double> distance_to_server_ = 1;
  RequestBatches requests_;
  const std::shared_ptr<Changes> changes_;

  std::mutex mutex_;
  Books books_;
  std::unordered_set<ObjectKey> documents_;  // whose pages memory has, in the sibling modes
  std::unordered_multimap<ObjectKey, std::string> gifts_;  // that wait for their object to pass
  std::uint64_t surveyed_bytes_ = 0;
};

}  // namespace structcache::server
