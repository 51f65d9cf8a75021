#pragma once

#include "server/cluster/protocol/codec.hpp"

namespace structcache::server {

// What travels in one signed header of a request to a peer, and of its reply.

// The `sequence`th purge that was made at one run of one node.
struct PurgeId {
  bool operator==(const PurgeId&) const = default;

  std::uint64_t author = 0;
  std::uint64_t sequence = 0;
};
auto members(Is<PurgeId> auto& id) {
  return std::tie(id.author, id.sequence);
}

struct RequestNote {
  static constexpr std::size_t max_bids = 64;

  std::vector<core::placement::Bid> bids;  // from the client's end
  std::vector<PurgeId> purges;             // of this URL, which the reply must not be older than
  std::optional<std::string> expression;   // if an answer is wanted, and not the document
  bool is_explicit = false;
  bool is_for_local_client = false;
  bool wants_stored_only = false;
};
auto members(Is<RequestNote> auto& note) {
  return std::tie(note.bids, note.purges, note.expression, note.is_explicit,
                  note.is_for_local_client, note.wants_stored_only);
}

// Who the client at the edge is. It has a header line of its own, which nodes that do not know it
// ignore, as they do members that are added at its end.
struct ClientNote {
  bool operator==(const ClientNote&) const = default;

  std::uint32_t id = 0;
  bool gets_no_cookies = false;
};
auto members(Is<ClientNote> auto& note) {
  return std::tie(note.id, note.gets_no_cookies);
}

struct Verdict {
  std::uint64_t keepers = 0;  // a bit for each bid
  double to_copy = 0;         // from the node that replies, to the nearest copy or server above
};
auto members(Is<Verdict> auto& verdict) {
  return std::tie(verdict.keepers, verdict.to_copy);
}

struct ReplyNote {
  Verdict verdict;
  std::string address;                 // of the origin; empty if it is not known
  std::uint16_t age_milliseconds = 0;  // which `Age` leaves out
  bool is_problem = false;             // a node's own, and not the origin's response
  bool may_store = true;
  // For an answer:
  std::uint64_t document_digest = 0;
  std::uint64_t document_size = 0;
  std::string redirected_to;
};
auto members(Is<ReplyNote> auto& note) {
  return std::tie(note.verdict, note.address, note.age_milliseconds, note.is_problem,
                  note.may_store, note.document_digest, note.document_size, note.redirected_to);
}

}  // namespace structcache::server
