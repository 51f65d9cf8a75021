#pragma once

#include <cstddef>

#include "server/net/clock.hpp"

namespace structcache::server {

// The bytes that the kernel has taken for a socket, and that the peer has not acknowledged.
std::size_t unacknowledged_bytes(int socket);

// Notices that a peer is reading. A socket wakes its writer only when a third of its buffer is
// free, which takes a slow reader minutes, so the queue is looked at instead.
class SendQueue {
 public:
  void note_write() { may_hold_bytes_ = true; }

  // When the queue was last seen to move. It is looked at once per `interval` at most, and not at
  // all once it has run empty.
  Duration last_movement(int socket, Duration now, Duration interval);

 private:
  bool may_hold_bytes_ = false;
  std::size_t seen_bytes_ = 0;
  Duration last_look_{};
  Duration last_movement_{};
};

}  // namespace structcache::server
