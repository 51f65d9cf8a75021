#pragma once

#include <string_view>

namespace structcache::server {

// Tells systemd of a new state, such as `READY=1`, if it has asked for that.
void tell_supervisor(std::string_view state);

}  // namespace structcache::server
