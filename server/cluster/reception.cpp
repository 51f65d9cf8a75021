#include "server/cluster/reception.hpp"

namespace structcache::server {

void receive_peer(Cluster& cluster, Exchange& exchange, const MessageSigner::Opened& opened) {
  auto read = decode_annexed<RequestNote>(opened.note, opened.annex);
  if (!read || read->first.bids.size() >= RequestNote::max_bids)
    throw Problem(problems::bad_request, "The peer's note cannot be read.");
  auto& [note, annex] = *read;
  cluster.membership.note_heard(opened.sender, annex.features);
  const auto& url = exchange.request.head.target;
  exchange.visit =
      std::make_shared<PeerVisit>(PeerVisit{std::move(note), annex, opened.signature, url});
  exchange.outcome.provenance = &exchange.visit->provenance;

  // The peer has made a purge that is still on its way here, and must not get the old content back.
  auto& purges = exchange.visit->note.purges;
  std::erase_if(purges, [&](PurgeId id) { return cluster.memory.purges.knows(id); });
  if (!purges.empty()) cluster.cache.invalidate({url});
  if (exchange.visit->note.wants_stored_only)
    exchange.request.head.fields.extend("Cache-Control", "only-if-cached");
}

void add_note_for_peer(Cluster& cluster, const Exchange& exchange, Reply& reply) {
  const auto& visit = *exchange.visit;
  const auto& outcome = exchange.outcome;
  const auto& origin = visit.provenance;
  ReplyNote note{.is_problem = visit.is_problem,
                 .may_store = origin.may_store,
                 .document_digest = origin.document_digest,
                 .document_size = outcome.document_size,
                 .redirected_to = origin.redirected_to};
  if (origin.address != config::Address{})
    note.address.assign(origin.address.bytes.begin(), origin.address.bytes.end());
  if (note.redirected_to.empty() && visit.note.expression)
    note.redirected_to = cluster.memory.redirects.destination_of(visit.key);
  if (outcome.used_store)
    note.age_milliseconds = static_cast<std::uint16_t>(outcome.age.count() % 1000);

  if (visit.from_above && !outcome.used_store) {
    note.verdict = *visit.from_above;
  } else if (!visit.note.bids.empty()) {
    const auto length = reply.whole_length();
    const auto size = length ? footprint(visit.key, reply.head.fields, *length)
                             : visit.note.bids.back().priced_size;
    note.verdict = cluster.placement->choose(visit.note.bids, size, cluster.weight_of(size));
  }
  const auto bytes = encode(note) + bytes_after_note(visit.annex, visit.reply_annex);
  reply.head.fields.add(core::peer_field,
                        cluster.signer.sign_reply(visit.signature, reply.head.status, bytes));
}

}  // namespace structcache::server
