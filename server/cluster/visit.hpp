#pragma once

#include "server/cluster/protocol/notes.hpp"
#include "server/fetch/provenance.hpp"
#include "server/upstream/request.hpp"

namespace structcache::server {

// A peer's request for content, from its arrival to its reply.
struct PeerVisit {
  Requester client_behind(Requester peer) const {
    return {client ? client->id : peer.id, peer.is_local && note.is_for_local_client,
            peer.is_http_1_0, client && client->gets_no_cookies};
  }

  RequestNote note;
  std::string signature;
  std::string key;                    // of what it asks for
  std::optional<Verdict> from_above;  // if the reply came from there
  std::optional<ClientNote> client;
  bool is_problem = false;
  Provenance provenance;
};

}  // namespace structcache::server
