#pragma once

#include <string>

namespace structcache::server {

// An RSS feed of about 3 MB, from a made-up harbour. It is the same every time.
std::string sample_feed();

}  // namespace structcache::server
