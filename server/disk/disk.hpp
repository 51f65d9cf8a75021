#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "core/store/store.hpp"
#include "server/disk/body_file.hpp"
#include "server/disk/page_file.hpp"
#include "server/disk/survey.hpp"

namespace structcache::server {

struct DiskStats {
  std::uint64_t bytes = 0;
  std::uint64_t entries = 0;  // responses with a body
  std::uint64_t page_files = 0;
  std::uint64_t evictions = 0;  // of those responses
  std::uint64_t damaged = 0;    // entries that failed their checksum
  std::uint64_t failed_writes = 0;
  std::uint64_t dropped_writes = 0;  // because the disk could not keep up
};

// A response that was found on disk. Its version has the id that the look-up was given.
struct DiskEntry {
  core::VersionHandle version;
  double cost = 1;
  core::Bytes body;
  std::shared_ptr<BodyFile> file;  // instead of `body`, if that has several blocks
  std::uint64_t length = 0;
};

// The same for a document's pages.
struct DiskPages {
  core::Version version;
  double cost = 1;
  std::shared_ptr<const PageFile> file;
  std::uint64_t entry = 0;  // tells them from all others
};

// What the disk has under one key, before packing.
struct DiskShare {
  std::optional<std::uint64_t> body_bytes;  // nothing if it has no body
  std::uint64_t page_bytes = 0;
  std::uint64_t content_size = 0;
};

// The cache's second tier. Safe to use from any loop, and no call does I/O on the caller's thread.
// Changes take effect in the order of their calls: no later `load` finds what an earlier call
// dropped or replaced. A version that `store` no longer calls current is not written.
class Disk {
 public:
  // Throws std::runtime_error if another daemon has the folder, or if its format is newer.
  Disk(const std::filesystem::path& folder, std::uint64_t capacity, core::Store& store);
  Disk(const Disk&) = delete;
  Disk& operator=(const Disk&) = delete;
  // Writes what is still waiting.
  ~Disk();

  // False if there is surely nothing under this key. Costs next to nothing.
  bool may_have(core::KeyView key) const;
  // The newest variant that matches `request`, fresh or not.
  Task<std::optional<DiskEntry>> load(core::CacheKey key, core::Fields request, core::VersionId id);
  Task<std::optional<DiskPages>> load_pages(core::CacheKey key, core::Fields request,
                                            core::VersionId id, Reading reading);

  // Counts no use.
  Task<DiskShare> inspect(core::CacheKey key);

  // Replaces the entries that could answer the same request.
  void keep(core::KeyView key, const core::VersionHandle& version, core::Bytes body, double cost);
  // For a body that is written as its blocks arrive. Null if this length could never fit.
  std::shared_ptr<BodyFile> new_file(std::uint64_t length);
  // They follow their version in all that is said below, whether or not its body is here.
  void keep_pages(core::KeyView key, const core::Version& version, double cost, ComingPages pages);

  // Gives the entry with this version's variant and content its new fields and freshness. The
  // content is known by the digest that `load` gave it, or by the id that it was kept with.
  void refresh(core::KeyView key, const core::VersionHandle& version);
  // Drops the variants that match `request`. Pages with the content of `successor` become its own.
  void supersede(core::KeyView key, const core::Fields& request,
                 core::VersionHandle successor = nullptr);

  // Drops the entries that `purge` covers.
  void drop(const core::Purge& purge);
  // The same, and gives their number once not even a crash would bring them back.
  Task<std::size_t> purge(core::Purge purge);

  // Drops all variants of just this key, for an owner that chooses its victims itself.
  void evict(core::KeyView key);
  // It has its place among the changes from the call on, before it is awaited.
  Task<DiskSurvey> survey(std::uint64_t first, std::size_t count);

  void resize(std::uint64_t capacity);
  DiskStats stats() const;

 private:
  std::shared_ptr<disk_tier::Tier> tier_;
};

}  // namespace structcache::server
