#pragma once

// Having a peer answer a query.

#include "server/query/inquiry.hpp"
#include "server/query/page_sharing.hpp"

namespace structcache::server {

// These three throw NoPeer if none can be reached, and OriginFailure if it has found no document.

// The peer's reply, or a cached one.
Task<Reply> ask_peer(CachingClient& client, const Inquiry& inquiry, bool has_pages,
                     Outcome& outcome);

struct Renewal {
  bool is_current = false;     // and fresh again
  std::optional<Reply> reply;  // or else the peer's answer or problem, unless a purge came between
};
// For pages that have gone stale. An answer from other content drops them.
Task<Renewal> renew_pages(CachingClient& client, PageSharing& sharing, const Inquiry& inquiry,
                          const Source& stale, Outcome& outcome);
// The same for those of a node below, which gets whatever the reply is.
Task<Reply> pass_on_renewal(CachingClient& client, const Inquiry& inquiry, StoredVersion stale,
                            Outcome& outcome);

// For a query that a peer has sent as its canonical text. Throws a Problem.
void restore_shape(QueryTarget& target);

// How a node tells a peer that it has found no document at a source that it does not know as XML.
Reply no_document_reply(OriginFailure::Cause cause);

}  // namespace structcache::server
