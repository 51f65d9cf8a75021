#pragma once

#include "server/cache/tiered_cache.hpp"

// Versions that a node of a cluster knows from a peer, without any of their content.
namespace structcache::server {

// A redirect on the way to pages that it holds. It serves only queries, which want no body of it.
constexpr std::string_view redirect_name = "redirect";
// A document whose pages others hold.
constexpr std::string_view bare_head_name = "head";

struct BareHead {};

inline void keep_head(TieredCache& cache, core::KeyView key, core::Version version,
                      std::string_view name) {
  const core::Content nothing(std::make_shared<const BareHead>(), sizeof(BareHead));
  cache.store().insert(key, std::make_shared<const core::Version>(std::move(version)), name,
                       {nothing});
}

}  // namespace structcache::server
