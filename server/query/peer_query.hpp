#pragma once

// Having a peer answer a query.

#include "server/query/inquiry.hpp"

namespace structcache::server {

// The peer's reply, or a cached one. Gives nothing if no peer can be reached, and throws
// OriginFailure if the peer has found no document.
Task<std::optional<Reply>> ask_peer(CachingClient& client, const Inquiry& inquiry,
                                    Outcome& outcome);

// For a query that a peer has sent as its canonical text. Throws a Problem.
void restore_shape(QueryTarget& target);

// How a node tells a peer that it has found no document at a source that it does not know as XML.
Reply no_document_reply(OriginFailure::Cause cause);

}  // namespace structcache::server
