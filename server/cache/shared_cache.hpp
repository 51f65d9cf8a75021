#pragma once

#include "config/settings.hpp"
#include "core/engine/engine.hpp"
#include "core/eviction/cost_model.hpp"
#include "server/cache/flights.hpp"
#include "server/cache/hints.hpp"
#include "server/cache/placer.hpp"
#include "server/disk/disk.hpp"
#include "server/work/allowance.hpp"
#include "server/work/single_flight.hpp"

namespace structcache::server {

// What the caches of all loops have in common.
class SharedCache {
  // What outlasts a reload.
  struct Contents;
  const std::shared_ptr<Contents> contents_;

 public:
  // Shares the contents of `earlier`, if there is one. Throws std::runtime_error.
  explicit SharedCache(const config::Settings& all_settings, const SharedCache* earlier = nullptr);

  core::CacheRule rule_for(std::string_view url) const {
    for (const auto& rule : settings.cache.rules) {
      if (rule.match.matches(url)) return {rule.lifetime, rule.revalidate, rule.bypass};
    }
    return {};
  }

  // For a while, requests for the URL will not wait for each other.
  void stop_sharing(std::string_view url) {
    unshared_urls.remember(url, wall_time() + std::chrono::minutes(2));
  }

  // Puts a body into memory. `miss_cost` is for the placer.
  bool insert(std::string_view key, const core::VersionHandle& version, core::Piece body,
              double miss_cost);

  // Each of these changes both tiers.
  void apply_budgets();
  void supersede(std::string_view key, const core::Fields& request, core::VersionId id);
  void refresh(std::string_view key, const core::VersionHandle& version);
  void invalidate(std::string_view url) { drop({std::string(url)}); }
  // Gives the number of entries that were in memory.
  std::size_t drop(const core::Purge& purge);
  // Gives the number of entries, once not even a crash would bring them back.
  Task<std::size_t> purge(core::Purge purge);

  const config::Settings& settings;
  const core::CostModel cost_model;
  const std::unique_ptr<core::Engine>& engine;
  core::Store& store;
  Allowance& work_memory;
  Flights& flights;
  Disk* const disk;          // null without `cache.dir`
  Placer* placer = nullptr;  // null unless the daemon is a node of a cluster
  Hints unshared_urls;
  SingleFlight<std::string, std::optional<DiskEntry>> document_loads;
};

}  // namespace structcache::server
