#include "server/cluster/relay.hpp"

#include "core/caching/cache_control.hpp"
#include "core/http/credentials.hpp"
#include "server/cluster/visit.hpp"
#include "server/log/log.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t max_siblings_asked = 2;

bool is_plain_read(const Request& request) {
  return (request.method == "GET" || request.method == "HEAD") && !request.content &&
         request.upgrade.empty();
}

bool can_be_sent_again(const Request& request) {
  return (core::is_idempotent(request.method) || request.is_connect()) && !request.content;
}

bool is_loopback_name(std::string_view host) {
  const auto addresses = addresses_without_lookup(host);
  return !addresses.empty() && reach_of(addresses.front()) == Reach::loopback;
}

// What HTTPS is there to hide.
bool is_confidential(const Request& request) {
  return request.url.is_https() &&
         (request.content || request.fields.has_any(core::may_hold_credentials));
}

}  // namespace

Relay::Relay(Cluster& cluster, HttpClient& http, Counters& counters)
    : cluster_(cluster),
      http_(http),
      counters_(counters),
      tunnels_go_up_(cluster.settings.cluster.tunnels == "parent") {
  if (tunnels_go_up_) http.reach_origins_through(std::bind_front(&Relay::tunnel_to_origin, this));
}

bool Relay::leads_to_peer(const Request& request, bool is_from_peer) const {
  return !peers_for(request).empty() || (cluster_.has_siblings && !is_from_peer);
}

Task<UpstreamResponse> Relay::send(const Request& request) {
  // A purge from here on outdates the pages that the reply may offer.
  Documents::Wish wish{.id = cluster_.cache.next_version_id(), .asked = cluster_.clock.now()};
  std::optional<Noted> noted;
  // A peer would take a request for a shielded document for an ordinary one.
  if (!request.shield || request.query) {
    if (cluster_.has_siblings) {
      auto asking = request.query ? ask_holder(request) : ask_siblings(request);
      noted = co_await asking;
    }
    if (!noted) noted = co_await ask_along_way(request);
  }
  if (!noted && request.query) throw NoPeer();
  if (!noted) noted = co_await ask_server(request);
  cluster_.memory.fetch_cost += noted->link_cost;
  take_note(request, *noted);
  if (request.query) {
    decide_on_pages(request, *noted, std::move(wish));
  } else {
    decide_on_copy(request, *noted);
  }
  co_return std::move(noted->response);
}

// The nodes that a write has passed have seen it. Others that this one reads from must be told.
void Relay::note_write(const Request& request, const core::Url& changed) {
  const bool went_around =
      peers_for(request).size() < cluster_.membership.way_to(false).nodes.size() &&
      request.upgrade.empty();
  const auto& url = changed.text();
  const auto is_held = [&](ObjectKey object) {
    return !cluster_.neighbourhood.holders_of(object).empty();
  };
  if (went_around || cluster_.is_mirrored(changed) ||
      (cluster_.has_siblings && !request.visit &&
       std::ranges::any_of(
           std::array{object_key(url), pages_key(url), pages_key(core::CacheKey::shielded(url))},
           is_held))) {
    cluster_.memory.purges.record({changed.text()}, cluster_.purger());
  }
}

const Membership::UpwardPath& Relay::way_for(const Request& request) const {
  return cluster_.membership.way_to(is_plain_read(request) && cluster_.is_mirrored(request.url));
}

std::span<const NodeId> Relay::peers_for(const Request& request) const {
  const auto& nodes = way_for(request).nodes;
  return nodes.empty() || !may_ask(nodes.front(), request) ? std::span<const NodeId>() : nodes;
}

bool Relay::can_take(const Peer& peer, const Request& request) {
  if (request.is_connect()) return peer.understands(Feature::tunnels);
  const bool is_classic = !request.scope && (!request.query || request.query->is_xpath_1);
  return is_classic || peer.understands(Feature::shaped_queries);
}

bool Relay::may_ask(NodeId node, const Request& request) const {
  if (!tunnels_go_up_ && (request.is_connect() || !request.upgrade.empty())) return false;
  if (!cluster_.settings.cluster.tls && is_confidential(request)) return false;
  // On another machine, the name would mean another server.
  return !is_loopback_name(request.url.host()) ||
         is_loopback_name(cluster_.membership[node].address.host);
}

std::vector<Bid> Relay::bids_for(const Request& request, double link_cost) const {
  if (request.method != "GET" || request.content) return {};
  auto bids = request.visit ? request.visit->note.bids : std::vector<Bid>();
  // Nodes of the first release bid for answers too.
  if (!request.query) bids.push_back(cluster_.placement->bid(object_key(request.key()), link_cost));
  return bids;
}

Task<std::optional<Relay::Noted>> Relay::ask_siblings(const Request& request) {
  const auto directives = core::RequestDirectives::of(request.fields);
  if (request.visit || !is_plain_read(request) || directives.no_cache ||
      directives.max_age == Duration::zero())
    co_return std::nullopt;

  const auto& membership = cluster_.membership;
  const auto& way = way_for(request);
  const auto holders = cluster_.neighbourhood.holders_of(object_key(request.key()));
  for (std::size_t i = 0; i < std::min(holders.size(), max_siblings_asked); ++i) {
    const auto node = holders[i];
    if (std::ranges::count(way.nodes, node) > 0 || !membership.is_nearer_than_server(node, way) ||
        !may_ask(node, request))
      break;
    if (!can_take(membership[node], request)) continue;
    auto noted = co_await ask(node, request, true);
    if (noted && !noted->note.is_problem) co_return noted;
    // Once its short reply has been read, the connection can be used again.
    if (noted && noted->response.reply.stream->has_news())
      co_await noted->response.reply.stream->next();
  }
  co_return std::nullopt;
}

Task<std::optional<Relay::Noted>> Relay::ask_along_way(const Request& request) {
  bool has_skipped = false;
  for (const auto node : peers_for(request)) {
    std::optional<Noted> noted;
    const auto& peer = cluster_.membership[node];
    if (!peer.is_down() && can_take(peer, request)) noted = co_await ask(node, request, false);
    // Its reply may show that an older version has taken its place.
    if (!can_take(peer, request)) noted.reset();
    const int status = noted && noted->note.is_problem && can_be_sent_again(request)
                           ? noted->response.reply.head.status
                           : 0;
    // This machine's own clients may reach more than the peer lets them.
    if (status == problems::denied.status && request.requester.is_local) break;
    if (noted && status != problems::loop.status) co_return noted;
    if (!std::exchange(has_skipped, true)) counters_.add(Counter::failovers);
  }
  co_return std::nullopt;
}

Task<Relay::Noted> Relay::ask_server(const Request& request) {
  const auto& membership = cluster_.membership;
  const auto& way = way_for(request);
  Noted noted{.link_cost = membership.distance_to_server(way)};
  if (way.ends_at_mirror) {
    auto mirrored = co_await ask_mirror(request);
    if (mirrored) {
      noted.response = std::move(*mirrored);
      co_return noted;
    }
    noted.link_cost = membership.distance_to_server(membership.way_to(false));
  }
  const Stopwatch since_request;
  noted.response = co_await http_.send(request);
  if (is_plain_read(request))
    membership.note_round_trip(core::placement::the_server, since_request.elapsed());
  co_return noted;
}

Task<std::optional<UpstreamResponse>> Relay::ask_mirror(const Request& request) {
  const auto site = core::Url::parse(cluster_.settings.cluster.second_server->mirror.text());
  if (!site) co_return std::nullopt;
  // The mirror is no place for what is meant for the origin alone.
  if (request.fields.has("Authorization") || request.fields.has("Cookie")) co_return std::nullopt;
  auto redirected = request;
  redirected.url = site->with_target(request.url.target());
  redirected.is_configured = true;
  try {
    auto response = co_await http_.send(redirected);
    response.address = {};
    if (response.reply.head.status < 500) co_return response;
  } catch (const Problem& problem) {
    log_debug(std::string("the mirror failed: ") + problem.what());
  }
  counters_.add(Counter::failovers);
  co_return std::nullopt;
}

Task<std::optional<Relay::Noted>> Relay::ask(NodeId node, const Request& request,
                                             bool wants_stored_only) {
  auto& peer = cluster_.membership[node];
  Noted noted{.link_cost = cluster_.membership.distance(cluster_.membership.self(), node)};
  RequestNote note{.bids = bids_for(request, noted.link_cost),
                   .purges = cluster_.memory.purges.purges_of(request.url.text()),
                   .is_for_local_client = request.requester.is_local,
                   .wants_stored_only = wants_stored_only};
  if (request.visit)
    note.purges.insert(note.purges.end(), request.visit->note.purges.begin(),
                       request.visit->note.purges.end());
  if (request.query) {
    note.expression = request.query->expression;
    note.is_explicit = request.query->is_explicit;
  }
  RequestAnnex annex{.features = Features::own(),
                     .gets_no_cookies = request.requester.gets_no_cookies,
                     .carries_a_request = request.carries_a_request};
  if (request.query || annex.gets_no_cookies) annex.client = request.requester.id;
  annex.is_shaped = request.query && request.query->is_shaped;
  if (request.scope) annex.scope = request.scope->texts();
  if (request.query && peer.understands(Feature::pages)) annex_query(request, annex);
  // Should an older version have taken the peer's place, it refuses the short form.
  const bool is_short = peer.understands(Feature::annexes) && can_be_sent_again(request);
  auto signed_note = cluster_.signer.sign_request(
      peer.name, {request.method, request.absolute_target(), request.fields},
      encode(note) + (is_short ? encode(annex) : ""), cluster_.clock.now());
  if (!is_short) cluster_.signer.add_annex(signed_note, annex);
  auto hop = cluster_.hop_to(node);
  hop.notes = std::move(signed_note.lines);

  try {
    noted.response = co_await http_.send_to_peer(request, hop);
  } catch (const PeerUnreachable& problem) {
    peer.note_down(problem.what());
    co_return std::nullopt;
  } catch (const Problem& problem) {
    peer.suspect();
    const bool is_origin_slow =
        problem.kind().error == problems::response_timeout.error && !peer.is_down();
    if (is_origin_slow || !can_be_sent_again(request)) throw;
    co_return std::nullopt;
  }

  constexpr std::size_t around_a_value = core::peer_field.size() + 4;
  cluster_.memory.coordination_bytes +=
      hop.notes.block().size() + noted.response.note.size() + around_a_value;
  const auto opened = cluster_.signer.open_reply(
      signed_note.signature, noted.response.reply.head.status, noted.response.note);
  auto reply_note = opened ? decode_annexed<ReplyNote>(*opened, ReplyAnnex()) : std::nullopt;
  if (!reply_note) {
    // It may only have found this one request too large, so a probe decides.
    peer.suspect();
    if (can_be_sent_again(request)) co_return std::nullopt;
    throw Problem(problems::bad_response,
                  "The peer " + peer.name + " did not answer as a node of this cluster.");
  }
  std::tie(noted.note, noted.annex) = std::move(*reply_note);
  peer.note_features(noted.annex.features);
  noted.bidders = note.bids.size();
  noted.response.peer.name = peer.name;
  co_return noted;
}

void Relay::take_note(const Request& request, Noted& noted) {
  auto& response = noted.response;
  const auto& note = noted.note;
  if (response.peer.name.empty()) return;
  response.address = {};
  if (note.address.size() == response.address.bytes.size())
    std::ranges::copy(note.address, response.address.bytes.begin());
  response.trip.sent -= Duration(note.age_milliseconds);
  response.peer.is_own_problem = note.is_problem;
  response.peer.may_store = note.may_store;
  response.peer.document_digest = note.document_digest;
  response.peer.document_size = note.document_size;
  if (request.visit) request.visit->is_problem = note.is_problem;
  if (note.redirected_to.empty()) return;
  for (const auto& url : cluster_.memory.redirects.remember(request.url.text(), note.redirected_to))
    cluster_.cache.invalidate({url});
}

void Relay::decide_on_copy(const Request& request, Noted& noted) {
  const auto& reply = noted.response.reply;
  if (request.method != "GET" || request.content || !reply.stream || reply.head.status == 304 ||
      noted.note.is_problem)
    return;

  auto& placement = *cluster_.placement;
  auto& advice = noted.response.advice;
  // A source is placed by its pages.
  if (request.is_on_own_behalf) {
    advice.on_disk = !placement.names_victims();
    return;
  }
  const auto object = object_key(request.key());
  const auto length = reply.whole_length();
  const auto size = length ? footprint(request.key(), reply.head.fields, *length)
                           : placement.bid(object, 0).priced_size;
  const auto weight = cluster_.weight_of(size);
  auto verdict = noted.note.verdict;
  if (noted.response.peer.name.empty()) {
    const auto bids = bids_for(request, noted.link_cost);
    noted.bidders = bids.size();
    verdict = placement.choose(bids, size, weight);
  }

  const bool is_chosen = (verdict.keepers >> (noted.bidders - 1) & 1) != 0;
  const auto wish =
      placement.consider({object, size, request.visit ? Asker::peer : Asker::client, is_chosen});
  const auto to_copy = verdict.to_copy + noted.link_cost;
  advice.in_memory = advice.on_disk = wish == PlacementPolicy::Wish::keep;
  advice.is_gift = size <= Offer::max_body && placement.is_gift(object);
  advice.miss_cost = to_copy * weight;
  if (request.visit) request.visit->from_above = {verdict.keepers, advice.in_memory ? 0 : to_copy};
}

}  // namespace structcache::server
