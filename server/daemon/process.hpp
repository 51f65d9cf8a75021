#pragma once

#include <cstddef>

// What the daemon asks of the operating system.

namespace structcache::server {

// Tunes the allocator, and holds back SIGINT and SIGTERM for `wait_for_stop_signal`. Must come
// before any thread is started.
void prepare_process();

void wait_for_stop_signal();

// Raises the limit on open files, and gives the number of client connections that fit within it.
std::size_t room_for_connections();

}  // namespace structcache::server
