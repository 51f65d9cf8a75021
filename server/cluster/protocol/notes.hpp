#pragma once

#include "core/placement/documents/offers.hpp"
#include "server/cluster/protocol/features.hpp"
#include "server/cluster/protocol/passed_version.hpp"

namespace structcache::server {

// What travels in the signed header of a request to a peer, and of its reply. The notes are fixed
// by the first release. All that has come since is in the annexes, which may grow.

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

// Goes with every request and message, on a header line of its own, which nodes of the first
// release ignore. To a peer that is known to read annexes, it may follow the note instead, which
// saves 44 bytes. A request without one reads as if its annex had only defaults.
struct RequestAnnex {
  static constexpr bool is_open = true;

  Features features;                    // of the sender
  std::optional<std::uint32_t> client;  // at the edge, for a fair share of the workers
  bool gets_no_cookies = false;
  bool carries_a_request = false;  // a tunnel, as for `Request`
  bool is_shaped = false;          // the expression is a canonical text, and its source is shielded
  std::vector<std::string> scope;  // the patterns of all that may be read for it; none for anything

  // For a query:
  std::uint32_t reading = 0;    // a hash; pages fit only nodes that read documents alike
  bool may_take_pages = false;  // even if the query is no miss
  std::optional<core::placement::RoomBid> lowest_bid;
  std::optional<PassedVersion> stale_pages;  // if these are still current, no answer is wanted
};
auto members(Is<RequestAnnex> auto& annex) {
  return std::tie(annex.features, annex.client, annex.gets_no_cookies, annex.carries_a_request,
                  annex.is_shaped, annex.scope, annex.reading, annex.may_take_pages,
                  annex.lowest_bid, annex.stale_pages);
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

struct OfferedPages {
  static constexpr bool is_open = true;

  std::string holder;
  std::uint64_t ticket = 0;
  core::placement::PagesOffer terms;
};
auto members(Is<OfferedPages> auto& offered) {
  auto& terms = offered.terms;
  return std::tie(offered.holder, offered.ticket, terms.bytes, terms.is_whole, terms.is_kept,
                  terms.chance, terms.queries, terms.unkept, terms.keeper);
}

// It follows the note under the same signature, and only if the request had an annex.
struct ReplyAnnex {
  static constexpr bool is_open = true;

  Features features;                  // of the sender; `bytes_after_note` fills them in
  std::optional<OfferedPages> pages;  // of the document behind an answer
};
auto members(Is<ReplyAnnex> auto& annex) {
  return std::tie(annex.features, annex.pages);
}

inline std::string bytes_after_note(const RequestAnnex& asked, ReplyAnnex annex) {
  annex.features = Features::own();
  return asked.features.has(Feature::annexes) ? encode(annex) : "";
}

// A node of the first release sends none, which reads as one with no features.
inline std::optional<ReplyAnnex> annex_after_note(std::string_view rest) {
  return rest.empty() ? ReplyAnnex() : decode<ReplyAnnex>(rest);
}

// A note, and the annex that follows it; or else `otherwise`.
template <typename Note, typename Annex>
std::optional<std::pair<Note, Annex>> decode_annexed(std::string_view bytes,
                                                     const Annex& otherwise) {
  Decoder decoder(bytes);
  std::pair<Note, Annex> both({}, otherwise);
  decoder.get(both.first);
  if (!decoder.has_read_all()) decoder.get(both.second);
  return decoder.has_read_all() ? std::optional(std::move(both)) : std::nullopt;
}

}  // namespace structcache::server
