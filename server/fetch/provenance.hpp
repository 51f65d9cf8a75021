#pragma once

#include <string>

#include "server/access/reach.hpp"

namespace structcache::server {

// Where a reply came from, as a node that is to store it must know.
struct Provenance {
  // Of the servers on a trail of redirects, one that not everyone may reach counts.
  void note_server(const config::Address& other) {
    if (address == config::Address{} ||
        (other != config::Address{} && reach_of(other) != Reach::everyone))
      address = other;
  }

  config::Address address;
  bool may_store = true;
  std::uint64_t document_digest = 0;
  std::string redirected_to;
};

}  // namespace structcache::server
