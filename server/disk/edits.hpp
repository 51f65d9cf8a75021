#pragma once

// What a new response does to the stored variants of its key, and to their pages. These wait for
// the disk.

#include "server/disk/catalog.hpp"

namespace structcache::server::disk_tier {

// Removes the entries that could answer the same request as `coming`. False if one of them is from
// a later fetch; then they stay. Between a body and pages of other content, the body prevails.
bool clear_way_for(Catalog& catalog, const Entry& coming);

void keep_whole(Catalog& catalog, const Entry& coming, std::string_view body);

// `coming` has the key of the pages.
void keep_pages(Catalog& catalog, const Entry& coming, const ComingPages& pages);

void refresh_variant(Catalog& catalog, std::string_view key, const core::Version& version);

// Pages with the content of `successor`, which may be null, become its own.
void remove_variants(Catalog& catalog, std::string_view key, const core::Fields& request,
                     const core::Version* successor);

// The newest for `request` of the response with this key, unless its body shows them to be
// outdated.
std::optional<Entry> find_pages(Catalog& catalog, std::string_view key,
                                const core::Fields& request);

}  // namespace structcache::server::disk_tier
