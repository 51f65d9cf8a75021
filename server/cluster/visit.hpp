#pragma once

#include "server/cache/provenance.hpp"
#include "server/cluster/notes.hpp"

namespace structcache::server {

// A peer's request for content, from its arrival to its reply.
struct PeerVisit {
  RequestNote note;
  std::string signature;
  std::string key;                    // of what it asks for
  std::optional<Verdict> from_above;  // if the reply came from there
  bool is_problem = false;
  Provenance provenance;
};

}  // namespace structcache::server
