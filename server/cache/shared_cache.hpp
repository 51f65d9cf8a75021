#pragma once

#include "config/settings.hpp"
#include "core/caching/freshness.hpp"
#include "core/engine/engine.hpp"
#include "core/eviction/cost_model.hpp"
#include "server/cache/flights.hpp"
#include "server/cache/hints.hpp"
#include "server/work/allowance.hpp"

namespace structcache::server {

// What the caches of all loops have in common.
struct SharedCache {
  explicit SharedCache(const config::Settings& all_settings)
      : settings(all_settings),
        cost_model(core::cost_model_named(settings.cache.cost_model)),
        engine(core::make_engine(settings.cache.xml_policy, settings.cache.object_policy,
                                 settings.cache.size)),
        store(engine->store()),
        work_memory(settings.limits.work_memory),
        flights(store) {}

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

  const config::Settings& settings;
  const core::CostModel cost_model;
  const std::unique_ptr<core::Engine> engine;
  core::Store& store;
  Allowance work_memory;
  Flights flights;
  Hints unshared_urls;
};

}  // namespace structcache::server
