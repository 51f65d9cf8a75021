#pragma once

#include <filesystem>

#include "server/cluster/purge_log.hpp"

namespace structcache::server {

// The purges that the disk tier in `folder` has been through. Without this file a node that starts
// goes through all of them again, which costs misses and no more.

void load_purges(PurgeLog& log, const std::filesystem::path& folder);
void save_purges(const PurgeNews& all, const std::filesystem::path& folder);

}  // namespace structcache::server
