#pragma once

// What a new response does to the stored variants of its key. These wait for the disk.

#include "server/disk/catalog.hpp"

namespace structcache::server::disk_tier {

// Removes the entries that could answer the same request as `coming`. False if one of them is from
// a later fetch; then they stay.
bool clear_way_for(Catalog& catalog, const Entry& coming);

void keep_whole(Catalog& catalog, const Entry& coming, std::string_view body);

void refresh_variant(Catalog& catalog, std::string_view key, const core::Version& version);

void remove_variants(Catalog& catalog, std::string_view key, const core::Fields& request);

}  // namespace structcache::server::disk_tier
