#pragma once

#include "config/settings.hpp"

namespace structcache::server {

// `wanted`, but with those settings of `running` that only a restart can change. Warns of each
// that differs.
config::Settings as_far_as_reloadable(config::Settings wanted, const config::Settings& running);

}  // namespace structcache::server
