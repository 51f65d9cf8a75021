#pragma once

#include <string_view>

// What the daemon has to say about itself, on standard error.

namespace structcache::server {

// From here on, messages of at least `level` go through a thread, so that no reader can stall a
// loop.
void start_logging(std::string_view level);
void set_log_level(std::string_view level);

// Prints on standard output. If nobody reads that, it returns after a second, and prints later.
void announce(std::string_view lines);

void log_debug(std::string_view message);
void log_info(std::string_view message);
void log_warning(std::string_view message);
void log_error(std::string_view message);

}  // namespace structcache::server
