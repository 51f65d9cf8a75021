#include "server/cluster/membership/peer.hpp"

#include <fmt/format.h>

#include "server/log/log.hpp"

namespace structcache::server {

void Peer::note_up() {
  if (is_down_.exchange(false)) log_info(fmt::format("peer {} is back", name));
}

void Peer::note_down(std::string_view cause) {
  if (!is_down_.exchange(true))
    log_warning(fmt::format("skipping peer {} until it answers again: {}", name, cause));
}

bool Peer::is_lost(Duration silence, Duration timeout) {
  if (silence < timeout / 4) return false;
  suspect();
  return is_down_;
}

bool Peer::begin_probe(bool is_routine, Duration timeout, Duration now) {
  const bool is_due = is_suspect_
                          ? last_probe_.load() <= now - timeout / 4
                          : (is_routine || is_down_) && last_probe_.load() <= now - timeout / 2;
  if (!is_due || is_being_probed_.exchange(true)) return false;
  is_suspect_ = false;
  last_probe_ = now;
  return true;
}

}  // namespace structcache::server
