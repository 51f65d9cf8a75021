#include "server/proxy/pipeline.hpp"

#include "core/answers/query_split.hpp"
#include "core/http/syntax.hpp"
#include "server/access/forwarded.hpp"
#include "server/access/reach.hpp"
#include "server/cluster/inbox.hpp"
#include "server/cluster/reception.hpp"
#include "server/proxy/own_pages.hpp"
#include "server/query/peer_query.hpp"
#include "server/query/vary.hpp"

namespace structcache::server {
namespace {

bool is_local(const Exchange& exchange) {
  return reach_of(exchange.client) == Reach::loopback;
}

bool has_no_path(std::string_view target) {
  return !target.starts_with('/') &&
         target.find_first_of("/?", target.find("//") + 2) == std::string_view::npos;
}

Requester requester_of(const Exchange& exchange, Ingress ingress, const Gateway& gateway) {
  const auto& [head, framing] = exchange.request;
  const auto& address = exchange.client.bytes;
  const std::string_view bytes(reinterpret_cast<const char*>(address.data()), address.size());
  Requester requester{static_cast<ClientId>(std::hash<std::string_view>()(bytes)),
                      is_local(exchange), framing.is_http_1_0};
  if (ingress == Ingress::gateway) {
    requester.gets_no_cookies = true;
    if ((!exchange.over_tls && is_public_name(head.fields.get("Host").value_or(""))) ||
        gateway.is_from_any_page(head.fields))
      requester.is_local = false;
  }
  return exchange.visit ? exchange.visit->client_behind(requester) : requester;
}

void identify_client(Exchange& exchange, std::span<const config::Network> trusted_proxies) {
  const auto& head = exchange.request.head;
  if (is_in_any(trusted_proxies, exchange.client)) {
    exchange.client = client_behind_proxies(exchange.client, head.fields, trusted_proxies);
  } else if (head.method == "PURGE" && names_other_client(head.fields)) {
    throw Problem(problems::denied,
                  "This PURGE was forwarded, by a proxy that is not in access.trusted_proxies.");
  }
}

// The request as it is to go on, without what concerns only this hop.
Request onward_request(const Exchange& exchange, const Target& target, const Gateway& gateway) {
  const auto& [head, framing] = exchange.request;
  Request request{head.method, target.url, {}, requester_of(exchange, target.ingress, gateway)};
  request.fields = core::end_to_end(head.fields, {"Host", "XPath"});
  request.content = exchange.content;
  request.interims = exchange.interims;
  request.is_server_wide = head.method == "OPTIONS" && has_no_path(head.target);
  request.announces_no_content =
      framing.length == 0U && head.method != "GET" && head.method != "HEAD";
  request.visit = exchange.visit;
  if (exchange.visit) {
    request.wants_shield = exchange.visit->annex.is_shaped;
    request.scope = SourceScope::of_texts(exchange.visit->annex.scope);
  }
  if (framing.is_http_1_0) {
    request.fields.remove("Expect");
  } else if (!exchange.content && head.fields.lists("Connection", "upgrade") &&
             !head.fields.lists("Upgrade", "h2c")) {
    // Some clients offer h2c on every request; passing that on would keep them all from the cache.
    request.upgrade = head.fields.joined("Upgrade");
  }
  if (target.ingress == Ingress::gateway) {
    Gateway::prepare_request(request.fields, target.is_anonymous);
    request.interims = head.fields.has("Expect") ? exchange.interims : nullptr;
  }
  return request;
}

// Makes a link to the site itself lead through the proxy.
void keep_on_site(core::Fields& reply, const core::Url& url) {
  for (const auto* name : {"Location", "Content-Location"}) {
    const auto link = core::Url::parse(reply.get(name).value_or(""));
    if (link && link->origin() == url.origin() && !link->target().starts_with("//")) {
      reply.set(name, link->target());
    }
  }
}

}  // namespace

Pipeline::Pipeline(SharedState& shared, Loop& loop, std::shared_ptr<Counters> counters)
    : shared_(shared),
      settings_(shared.settings),
      reply_via_("1.1 " + settings_.node),
      targets_(settings_, shared.access.listeners()),
      gateway_(settings_.gateway),
      shared_counters_(std::move(counters)),
      counters_(*shared_counters_),
      http_(settings_, shared.clock, shared.connector, shared.loop_mark, counters_, owner_),
      relay_(shared.cluster ? std::make_unique<Relay>(*shared.cluster, http_, counters_) : nullptr),
      page_offers_(shared.cluster ? std::make_unique<PageOffers>(*shared.cluster) : nullptr),
      client_({settings_, shared.access, shared.fetches,
               relay_ ? static_cast<Upstream&>(*relay_) : http_,
               shared.cluster ? shared.cluster->placement : nullptr, owner_}),
      queries_(client_, shared.queries, page_offers_.get()),
      api_(shared.api, client_.context(), queries_, shared.workers, shared.users.get()) {
  loop.on_tick(
      [this] {
        http_.close_idle_connections();
        shared_.access_log.flush();
      },
      alive_);
}

Task<Reply> Pipeline::respond(Exchange& exchange) {
  auto& head = exchange.request.head;
  if (shared_.cluster && head.fields.has(core::peer_field)) {
    if (auto opened = shared_.cluster->signer.open_request(head, shared_.clock.now())) {
      auto responding = respond_to_peer(exchange, std::move(*opened));
      co_return co_await responding;
    }
  }
  identify_client(exchange, settings_.access.trusted_proxies);
  if (api_.owns(head.target)) co_return co_await respond_to_app(exchange);
  if (auto refusal = shared_.access.check_client(exchange.client)) throw std::move(*refusal);
  if (auto reply = answer_without_credentials(exchange)) {
    co_return signed_off(std::move(*reply), exchange);
  }
  if (shared_.users) co_await authenticate(head.fields);
  check_for_loop(head.fields);
  if (head.method == "CONNECT") co_return co_await open_tunnel(exchange);
  if (auto reply = answer_as_last_hop(head)) co_return signed_off(std::move(*reply), exchange);

  const auto target = targets_.parse(head);
  if (head.method == "PURGE") co_return co_await purge(exchange, target);
  co_return co_await respond_to(exchange, target);
}

// The node that the client asked has checked its address and its credentials.
Task<Reply> Pipeline::respond_to_peer(Exchange& exchange, MessageSigner::Opened opened) {
  const auto& head = exchange.request.head;
  if (exchange.probation) exchange.probation->reset();
  if (head.target.starts_with(message_folder)) {
    exchange.is_peers_message = true;
    auto answering = answer_message(*shared_.cluster, exchange, std::move(opened));
    co_return co_await answering;
  }
  receive_peer(*shared_.cluster, exchange, opened);
  check_for_loop(head.fields);
  if (head.method == "CONNECT") co_return co_await open_tunnel(exchange);
  auto target = TargetParser::parse_for_peer(head, exchange.visit->note);
  if (target.query && exchange.visit->annex.is_shaped) restore_shape(*target.query);
  co_return co_await respond_to(exchange, target);
}

// A key admits its holder from any address, and a browser's preflight comes before the key does.
Task<Reply> Pipeline::respond_to_app(Exchange& exchange) {
  const auto& head = exchange.request.head;
  if (!shared_.api.keys) {
    if (auto refusal = shared_.access.check_client(exchange.client)) throw std::move(*refusal);
  }
  if (auto reply = gateway_.answer_preflight(head))
    co_return signed_off(std::move(*reply), exchange);
  check_for_loop(head.fields);
  if (is_catching_up()) co_await shared_.cluster->await_catching_up();
  const auto requester = requester_of(exchange, Ingress::gateway, gateway_);
  auto reply = co_await api_.respond(exchange, requester);
  gateway_.finish_reply(reply.head.fields, head.fields);
  co_return signed_off(std::move(reply), exchange);
}

Task<Reply> Pipeline::respond_to_operator(config::Address client, core::Url url,
                                          core::Fields fields) {
  const auto lease = owner_.lock();
  Exchange exchange{client};
  exchange.request.head = {"GET", url.text(), std::move(fields)};
  Reply reply;
  try {
    const auto target = targets_.parse_for_operator(exchange.request.head);
    reply = co_await respond_to(exchange, target);
  } catch (const Problem& problem) {
    reply = refuse(exchange, problem);
  }
  co_return report_to_operator(exchange, std::move(reply));
}

Task<Reply> Pipeline::call_for_operator(config::Address client, Call call, std::string url) {
  const auto lease = owner_.lock();
  Exchange exchange{client};
  exchange.request.head = {"GET", url};
  const Caller caller{requester_of(exchange, Ingress::gateway, gateway_)};
  Reply reply;
  try {
    if (is_catching_up()) co_await shared_.cluster->await_catching_up();
    const auto sourced = api_.calls().prepare(call, url);
    reply = co_await api_.calls().answer(caller, sourced, exchange.request.head.fields,
                                         exchange.outcome);
    reply = signed_off(std::move(reply), exchange);
  } catch (const Problem& problem) {
    reply = refuse(exchange, problem);
  }
  co_return report_to_operator(exchange, std::move(reply));
}

Reply Pipeline::report_to_operator(Exchange& exchange, Reply reply) {
  reply.head.fields.set("Document-Size", std::to_string(exchange.outcome.document_size));
  exchange.status = reply.head.status;
  exchange.bytes_sent = reply.stream ? reply.stream->length().value_or(0) : reply.body.size();
  report(exchange);
  return reply;
}

Task<Reply> Pipeline::respond_to(Exchange& exchange, const Target& target) {
  const auto request = onward_request(exchange, target, gateway_);
  if (auto refusal = shared_.access.check_name(request.route())) throw std::move(*refusal);
  if (is_catching_up()) co_await shared_.cluster->await_catching_up();

  auto reply = co_await serve(request, target, exchange.outcome);
  adapt_to_way_in(reply, exchange, target);
  co_return signed_off(std::move(reply), exchange);
}

Task<Reply> Pipeline::serve(const Request& request, const Target& target, Outcome& outcome) {
  if (target.query) {
    if (auto answer = co_await queries_.answer(request, *target.query, outcome))
      co_return std::move(*answer);
    if (request.visit) co_return no_document_reply(OriginFailure::Cause::not_xml);
  }

  const bool is_read = request.method == "GET" || request.method == "HEAD";
  if (!is_read || request.content || !request.upgrade.empty())
    co_return co_await client_.pass(request, outcome);

  auto reply = co_await client_.get(request, outcome);
  if (!request.visit) co_await add_xpath_to_vary(request.method, reply);
  co_return reply;
}

// A device reads the PAC file, and a browser sends a preflight, before either has credentials.
std::optional<Reply> Pipeline::answer_without_credentials(const Exchange& exchange) const {
  const auto& head = exchange.request.head;
  if (targets_.is_for_gateway(head.target)) return gateway_.answer_preflight(head);
  if (settings_.forward_enabled() && head.target.starts_with("/proxy.pac") &&
      core::cut(head.target, '?').first == "/proxy.pac") {
    return pac_file(exchange);
  }
  return std::nullopt;
}

Task<> Pipeline::authenticate(const core::Fields& fields) {
  const auto credentials = fields.get("Proxy-Authorization");
  const bool is_accepted = co_await shared_.users->accepts(credentials.value_or(""));
  if (is_accepted) co_return;
  throw Problem(problems::needs_credentials,
                credentials ? "The proxy does not accept this user name and password."
                            : "This proxy needs a user name and password in Proxy-Authorization.",
                {{"Proxy-Authenticate", R"(Basic realm="structcache", charset="UTF-8")"}});
}

void Pipeline::check_for_loop(const core::Fields& fields) const {
  if (!shared_.loop_mark.is_in(fields)) return;
  throw Problem(problems::loop,
                "The request has come back to this proxy in a loop. Check upstream.parent and "
                "origin on each proxy.");
}

Task<Reply> Pipeline::open_tunnel(Exchange& exchange) {
  const auto& head = exchange.request.head;
  const auto& visit = exchange.visit;
  const auto ingress = visit ? Ingress::peer : Ingress::forward;
  const Target target{ingress, targets_.parse_tunnel(head.target, ingress)};
  if (exchange.content) throw Problem(problems::bad_request, "A CONNECT request has no content.");
  Request request{head.method, target.url, {}, requester_of(exchange, target.ingress, gateway_)};
  if (head.fields.has("Via")) request.fields.add("Via", head.fields.joined("Via"));
  request.visit = visit;
  request.carries_a_request = visit && visit->annex.carries_a_request;
  if (auto refusal = shared_.access.check_name(request.route())) throw std::move(*refusal);

  exchange.outcome.note_forward(Forward::method);
  auto opening = relay_ ? relay_->open_tunnel(request) : http_.open_tunnel(request);
  auto response = co_await opening;
  exchange.outcome.peer = response.peer.name;
  if (visit) visit->provenance.address = response.address;
  co_return signed_off(std::move(response.reply), exchange);
}

Task<Reply> Pipeline::purge(Exchange& exchange, const Target& target) {
  if (!is_local(exchange)) throw Problem(problems::denied, "PURGE is taken from loopback only.");
  std::vector<core::Purge> purges = {{target.url.text()}};
  if (const auto split = core::split_query(target.url.target()))
    purges.push_back({target.url.with_target(split->source).text()});
  std::size_t entries = 0;
  for (const auto& one : purges) {
    const auto purged = co_await purge_everywhere(one);
    entries += purged.entries;
  }
  if (entries == 0) throw Problem(problems::no_such_page, "That URL is not cached.");
  co_return signed_off(own_reply(200), exchange);
}

Task<Purged> Pipeline::purge_everywhere(core::Purge purge) {
  const auto lease = owner_.lock();
  shared_.queries.history.forget_failures(purge);
  Purged purged;
  const auto here = co_await shared_.cache.purge(purge);
  if (shared_.cluster) purged = co_await spread_purge(*shared_.cluster, purge);
  purged.entries += here;
  co_return purged;
}

void Pipeline::adapt_to_way_in(Reply& reply, const Exchange& exchange, const Target& target) const {
  auto& fields = reply.head.fields;
  if (target.ingress == Ingress::site) keep_on_site(fields, target.url);
  if (target.ingress == Ingress::gateway) {
    Gateway::keep_inside(fields, exchange.request.head.fields, target.url, target.is_anonymous);
    gateway_.finish_reply(fields, exchange.request.head.fields);
  }
}

Reply Pipeline::signed_off(Reply reply, Exchange& exchange) const {
  if (shared_.access_log.is_on()) exchange.content_type = core::media_type(reply.head.fields);
  if (auto& outcome = exchange.outcome; !outcome.peer.empty() && shared_.cluster)
    outcome.was_hit_at_peer = shared_.cluster->shows_hit(reply.head.fields);
  reply.head.fields.extend("Via", reply_via_);
  reply.head.fields.extend("Cache-Status", exchange.outcome.cache_status(settings_.node));
  if (exchange.visit && shared_.cluster) add_note_for_peer(*shared_.cluster, exchange, reply);
  return reply;
}

Reply Pipeline::refuse(Exchange& exchange, const Problem& problem) {
  const auto& head = exchange.request.head;
  exchange.error = problem.what();
  exchange.outcome.time_to_live.reset();
  counters_.add(Counter::problems);
  if (exchange.visit) exchange.visit->is_problem = true;
  auto reply = problem_reply(problem, settings_.node);
  const bool is_for_app = api_.owns(head.target);
  if (is_for_app || targets_.is_for_gateway(head.target))
    gateway_.finish_reply(reply.head.fields, head.fields);
  // A source's challenge is gone by now, but the proxy's own must reach the app.
  if (is_for_app && problem.kind() == problems::unauthorised)
    reply.head.fields.add(problem.fields());
  return signed_off(std::move(reply), exchange);
}

void Pipeline::report(const Exchange& exchange) {
  if (exchange.is_peers_message) return;
  const auto& outcome = exchange.outcome;
  counters_.add(Counter::requests);
  counters_.add(Counter::client_bytes, exchange.bytes_sent);
  if (outcome.is_hit()) counters_.add(Counter::hits);
  if (outcome.is_hit() && outcome.derived) counters_.add(Counter::derived_hits);
  if (outcome.forward) counters_.add(Counter::forwarded);
  if (outcome.collapsed) counters_.add(Counter::collapsed);
  if (!exchange.visit) {
    counters_.add(Counter::client_requests);
    if (outcome.is_hit() || outcome.was_hit_at_peer) counters_.add(Counter::cluster_hits);
  }

  const auto elapsed = exchange.since_request.elapsed();
  counters_.observe(outcome, exchange.status, elapsed);
  counters_.count_spared_fetch(outcome, exchange.bytes_sent);
  if (outcome.used_disk) counters_.add(Counter::disk_hits);
  if (outcome.document_size > outcome.answer_size)
    counters_.add(Counter::bytes_saved, outcome.document_size - outcome.answer_size);
  if (!shared_.access_log.is_on()) return;
  const auto& head = exchange.request.head;
  const bool may_hold_key = shared_.api.keys || api_.owns(head.target);
  const auto hidden = may_hold_key ? without_secrets(head.target) : std::string();
  shared_.access_log.write({exchange.client, head.method, may_hold_key ? hidden : head.target,
                            head.fields.get("XPath").value_or(""), exchange.status,
                            exchange.bytes_sent, outcome.word(), elapsed, exchange.error,
                            exchange.content_type, outcome.peer, exchange.was_cut,
                            outcome.forward_status, exchange.key_name});
}

}  // namespace structcache::server
