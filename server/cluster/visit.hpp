#pragma once

#include "server/cluster/protocol/message_signer.hpp"
#include "server/fetch/provenance.hpp"
#include "server/upstream/request.hpp"

namespace structcache::server {

// A peer's request for content, from its arrival to its reply.
struct PeerVisit {
  Requester client_behind(Requester peer) const {
    return {annex.client.value_or(peer.id), peer.is_local && note.is_for_local_client,
            peer.is_http_1_0, annex.gets_no_cookies};
  }

  RequestNote note;
  RequestAnnex annex;
  Signature signature;
  std::string key;                    // of what it asks for
  std::optional<Verdict> from_above;  // if the reply came from there
  ReplyAnnex reply_annex;
  std::string keeper;  // of the document that this node has fetched, if that is another
  bool is_problem = false;
  Provenance provenance;
};

}  // namespace structcache::server
