#include "server/cluster/relay.hpp"
#include "server/cluster/visit.hpp"
#include "server/query/source.hpp"

// What a node does for the placing of documents, as it passes a query on.
namespace structcache::server {

core::CacheKey Relay::document_behind(const Request& request) const {
  const auto destination = cluster_.memory.redirects.destination_of(request.url.text());
  if (destination.empty()) return core::CacheKey(request.key().document());
  return request.shield ? core::CacheKey::shielded(destination) : core::CacheKey(destination);
}

// An answer is so much smaller than its document that no holder is too far away.
Task<std::optional<Relay::Noted>> Relay::ask_holder(const Request& request) {
  const auto& topology = cluster_.membership.topology();
  const auto self = cluster_.membership.self();
  if (request.visit || request.query->stale_pages) co_return std::nullopt;
  const auto holders = cluster_.neighbourhood.holders_of(pages_key(document_behind(request)));
  if (holders.empty() || topology.is_above(holders.front(), self)) co_return std::nullopt;
  const auto node = holders.front();
  if (!may_ask(node, request) || !can_take(cluster_.membership[node], request))
    co_return std::nullopt;
  // What a node below cannot answer would only come back here.
  auto noted = co_await ask(node, request, topology.is_above(self, node));
  const int status = noted ? noted->response.reply.head.status : 0;
  const bool is_query_at_fault =
      status == problems::bad_request.status || status == problems::query_limit.status;
  co_return noted && (!noted->note.is_problem || is_query_at_fault) ? std::move(noted)
                                                                    : std::nullopt;
}

void Relay::annex_query(const Request& request, RequestAnnex& annex) const {
  constexpr std::size_t max_record_bytes = 4 << 10;
  const auto* below =
      request.visit && cluster_.reads_like(request.visit->annex) ? &request.visit->annex : nullptr;
  const auto document = document_behind(request);
  auto& placer = cluster_.documents->placer;
  annex.reading = cluster_.short_reading();
  annex.may_take_pages = (below != nullptr && below->may_take_pages) || placer.may_take(document);
  if (cluster_.has_siblings)
    annex.lowest_bid = placer.bid(document, below != nullptr ? below->lowest_bid : std::nullopt);
  if (const auto& stale = request.query->stale_pages) {
    auto passed = PassedVersion::of(stale->key, *stale->version, cluster_.clock.now());
    if (passed.record.size() <= max_record_bytes) annex.stale_pages = std::move(passed);
  }
}

void Relay::decide_on_pages(const Request& request, Noted& noted, Documents::Wish wish) {
  const auto& reply = noted.response.reply;
  if (reply.head.status != 200 && reply.head.status != 304) return;
  const auto& membership = cluster_.membership;
  const auto distance = noted.note.verdict.to_copy + noted.link_cost;
  const auto share = distance / std::max(membership.distance_to_server(way_for(request)), 1e-9);
  auto& placer = cluster_.documents->placer;
  auto& offered = noted.annex.pages;
  wish.key = document_behind(request);
  const auto claim = placer.note_passed(
      wish.key, {.answer_bytes = reply.whole_length().value_or(0),
                 .document_bytes = noted.note.document_size,
                 .share = share,
                 .has_pages = request.query->has_pages,
                 .is_from_next_node = offered && offered->holder == noted.response.peer.name,
                 .offer = offered ? &offered->terms : nullptr});
  noted.response.advice.claim = placer.claim_answer(request.key(), share);
  if (request.visit) {
    request.visit->from_above = {noted.note.verdict.keepers, distance};
    if (cluster_.reads_like(request.visit->annex)) request.visit->reply_annex.pages = offered;
  }
  if (!claim) return;
  wish.offered = *offered;
  wish.request = request.fields;
  ask_for_xml(wish.request);
  wish.document_bytes = noted.note.document_size;
  wish.claim = *claim;
  cluster_.documents->wish_for(std::move(wish));
}

}  // namespace structcache::server
