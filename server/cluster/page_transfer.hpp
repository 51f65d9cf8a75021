#pragma once

#include "server/cluster/messenger.hpp"

// The two ends of a transfer of pages.
namespace structcache::server {

// It leaves room in a message for the heads.
constexpr std::size_t max_shipment_bytes = max_message_bytes - (512 << 10);

// Fetches, checks and keeps all that this node wishes for, one at a time.
Task<> fetch_wanted_pages(Cluster& cluster, Messenger& messenger);
Task<PageShipment> answer(Cluster& cluster, CallForPages call);

// Empty if one of them has been purged or replaced.
VersionTrail pass_trail(Cluster& cluster, std::span<const StoredVersion> trail);
// Keeps the redirects, and gives the version of `document`, for a request that began with this id.
// Nothing if the trail leads elsewhere, or if a purge may have come between.
std::optional<core::Version> take_trail(Cluster& cluster, const PageShipment& shipment,
                                        core::KeyView document, core::VersionId id,
                                        core::TimePoint asked);

}  // namespace structcache::server
