#pragma once

#include <filesystem>

#include "server/cache/arrivals.hpp"
#include "server/cache/promoted_ids.hpp"
#include "server/disk/disk.hpp"
#include "server/work/single_flight.hpp"
#include "server/work/workers.hpp"

namespace structcache::server {

// A version, with one thing that the cache has of it.
struct Cached {
  static Cached of(core::Held held);
  static Cached of(std::shared_ptr<Arrival> arrival);

  bool is_body() const { return body || component.content.bytes() != nullptr; }

  core::VersionHandle version;
  core::Component component;
  std::shared_ptr<Body> body;        // instead of the component's content
  std::shared_ptr<Arrival> arrival;  // if that body is in use outside the store
  std::shared_ptr<void> parse;       // the arrival's, which serves a query in place of the body
};

// The bytes of a stored body in one piece; nothing for other content, or if some are missing.
std::optional<core::Bytes> joined_body(const core::Content& content);

// Memory and disk, as one cache. Safe to use from any loop, and no call blocks for long.
class TieredCache {
 public:
  struct Options {
    std::size_t memory = 0;
    std::string object_policy = "gdfs";
    std::size_t work_memory = 0;
    std::filesystem::path folder;  // empty for no disk tier
    std::uint64_t disk = 0;
  };

  using Listener = std::function<void(core::KeyView, const core::Version&)>;

  // Throws std::runtime_error. `workers` must have stopped before the cache is destroyed.
  TieredCache(const Options& options, Workers& workers);
  ~TieredCache();

  // Look-ups. Each gives the newest version that matches `request`, fresh or not.

  core::Lookup look_up(core::KeyView key, const core::Fields& request,
                       std::span<const std::string_view> components) {
    return store_.find(key, request, components);
  }
  std::shared_ptr<Arrival> look_up_arriving(core::KeyView key, const core::Fields& request) {
    return arrivals_->find(key, request);
  }
  bool may_have_on_disk(core::KeyView key) const { return disk_ && disk_->may_have(key); }

  // Also promotes it to memory, if it is small enough.
  Task<std::optional<Cached>> look_up_on_disk(core::CacheKey key, const core::Fields& request,
                                              Terms terms);

  // Its component is a PageFile. Nothing is promoted: the engine keeps what queries read of it.
  Task<std::optional<Cached>> look_up_pages(core::CacheKey key, const core::Fields& request,
                                            Reading reading);

  // Commits.

  // The id for a fetch that is about to begin.
  core::VersionId next_version_id() { return store_.next_version_id(); }

  // False once the version has been purged or replaced.
  bool is_current(core::KeyView key, core::VersionId id) {
    return store_.is_current(key, id) || store_.holds(key, id);
  }

  // Where the blocks of a coming body are to be written; null if nowhere.
  std::shared_ptr<BodyFile> new_file(core::KeyView key, std::optional<std::uint64_t> length);

  std::shared_ptr<Arrival> announce(core::KeyView key, const core::Fields& request,
                                    core::VersionId id, std::shared_ptr<Body> body, Terms terms,
                                    Arrival::State state);

  // For when a download has ended, however it went. `digest` is 0 unless it brought the whole body.
  // An approved arrival then replaces older versions, and is kept as far as it can be.
  Task<> land(std::shared_ptr<Arrival> arrival, std::uint64_t digest, double cost);

  // For an arrival that was announced without approval.
  Task<> approve(std::shared_ptr<Arrival> arrival);

  // Writes the pages that were made from the body of `cached`.
  void keep_pages(core::KeyView key, const Cached& cached, ComingPages pages);

  // Has `listener` told of each version that is committed, in place of any earlier listener.
  void listen(Listener listener);

  // Gives the version with this id, and all that was made from it, new fields and freshness.
  void refresh(core::KeyView key, const core::VersionHandle& version);

  // Invalidations.

  // Drops the versions that match `request` and are older than the fetch `id`.
  void supersede(core::KeyView key, const core::Fields& request, core::VersionId id);

  // Drops what is older than that fetch, and comes from other content of the document.
  void supersede_document(core::KeyView document, core::VersionId id, std::uint64_t digest);

  // No later look-up finds what `purge` covers.
  void invalidate(const core::Purge& purge);

  // The same, and gives the number of entries once not even a crash would bring them back.
  Task<std::size_t> purge(core::Purge purge);

  // For a node of a cluster.

  // Keeps a whole body that comes from a peer.
  void adopt(core::KeyView key, const core::VersionHandle& version, const core::Bytes& body,
             double cost);
  // Lets a version that comes from a peer replace the older ones.
  void adopt_version(core::KeyView key, const core::Fields& request,
                     const core::VersionHandle& version);
  // The variant for a request without fields, in one piece. Nothing if it is not whole.
  Task<std::optional<core::Held>> read_from_disk(core::CacheKey key, std::size_t max_bytes);
  // These two need a disk. See Disk.
  void evict_from_disk(core::KeyView key) { disk_->evict(key); }
  Task<DiskSurvey> survey_disk(std::uint64_t first, std::size_t count) {
    return disk_->survey(first, count);
  }

  // May take long.
  void resize(std::size_t memory, std::uint64_t disk);

  // For the engine, placement and the admin pages, which work on memory alone.
  core::Store& store() { return store_; }
  MemoryBudget& work_memory() { return work_memory_; }
  std::optional<DiskStats> disk_stats() const;
  Task<DiskShare> inspect_disk(core::CacheKey key) const;

 private:
  Task<std::optional<Cached>> promote(core::CacheKey key, const core::Fields& request, Terms terms);
  core::VersionHandle as_memory_knows(core::KeyView key, const core::Fields& request,
                                      core::VersionHandle from_disk);
  Task<bool> read_into_memory(std::shared_ptr<Body> body, MemoryBudget::Charge reservation);
  void replace_older(Arrival& arrival, const Arrival::State& state);
  Task<> keep(std::shared_ptr<Arrival> arrival, Arrival::State state);
  core::Content resident_content(const Arrival& arrival);
  void insert(core::KeyView key, const core::VersionHandle& version, core::Content body,
              double cost, const Terms& terms);
  std::function<std::size_t()> hide_in_memory(const core::Purge& purge);

  Workers& workers_;
  MemoryBudget work_memory_;
  PromotedIds promoted_ids_;
  core::Store store_;
  const std::unique_ptr<Disk> disk_;  // may be null
  const std::shared_ptr<Arrivals> arrivals_ = std::make_shared<Arrivals>();
  SingleFlight<core::CacheKey, std::optional<Cached>> promotions_;
  std::mutex listener_mutex_;
  Listener listener_;
};

}  // namespace structcache::server
