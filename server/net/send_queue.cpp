#include "server/net/send_queue.hpp"

#include <utility>

#include <linux/sockios.h>
#include <sys/ioctl.h>

namespace structcache::server {

std::size_t unacknowledged_bytes(int socket) {
  int bytes = 0;
  return ioctl(socket, SIOCOUTQ, &bytes) == 0 ? static_cast<std::size_t>(bytes) : 0;
}

Duration SendQueue::last_movement(int socket, Duration now, Duration interval) {
  if (may_hold_bytes_ && now - last_look_ >= interval) {
    last_look_ = now;
    const auto bytes = unacknowledged_bytes(socket);
    if (std::exchange(seen_bytes_, bytes) != bytes) last_movement_ = now;
    may_hold_bytes_ = bytes > 0;
  }
  return last_movement_;
}

}  // namespace structcache::server
