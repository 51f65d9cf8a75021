#pragma once

#include <cstddef>

// What the daemon asks of the operating system.

#include "core/time.hpp"

namespace structcache::server {

// Tunes the allocator, and holds back SIGINT, SIGTERM and SIGHUP for the functions that wait for
// them. Must come before any thread is started.
void prepare_process();

enum class Signal { none, stop, reload };

Signal wait_for_signal(core::Duration patience);
void wait_for_stop_signal();

// Raises the limit on open files, and gives the number of client connections that fit within it.
std::size_t room_for_connections();

}  // namespace structcache::server
