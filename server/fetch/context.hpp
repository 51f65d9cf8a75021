#pragma once

#include "config/settings.hpp"
#include "server/fetch/coalescer.hpp"
#include "server/fetch/origins.hpp"
#include "server/upstream/upstream.hpp"
#include "server/work/expiring_set.hpp"

namespace structcache::server {

// What the fetches of all loops have in common. It outlasts a reload.
struct SharedFetches {
  SharedFetches(TieredCache& its_cache, const Clock& its_clock)
      : cache(its_cache), clock(its_clock), coalescer(its_cache, its_clock), origins(its_clock) {}

  TieredCache& cache;
  const Clock& clock;
  Coalescer coalescer;
  Origins origins;
  ExpiringSet unshareable;     // keys whose last response could not be stored
  ExpiringSet only_validated;  // keys for which a 304 was passed on, so that nothing was stored
};

// All that one loop's fetches work with, under one reading of the settings.
struct FetchContext {
  // Null if no rule matches.
  const config::UrlRule* rule_for(const core::Url& url) const {
    for (const auto& rule : settings.cache.rules) {
      if (rule.match.matches(url.text())) return &rule;
    }
    return nullptr;
  }

  bool is_bypassed(const core::Url& url) const {
    const auto* rule = rule_for(url);
    return rule != nullptr && rule->bypass;
  }

  // Whoever holds a lease keeps all of this alive.
  std::shared_ptr<void> lease() const { return owner.lock(); }

  const config::Settings& settings;
  const AccessRules& access;
  SharedFetches& shared;
  Upstream& upstream;
  std::shared_ptr<Placement> placement;  // null unless the daemon is a node of a cluster
  const std::weak_ptr<void>& owner;

  TieredCache& cache = shared.cache;
  const Clock& clock = shared.clock;
};

}  // namespace structcache::server
