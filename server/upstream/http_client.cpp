#include "server/upstream/http_client.hpp"

#include "core/caching/storability.hpp"
#include "core/http/date.hpp"
#include "core/http/syntax.hpp"
#include "server/http/writing.hpp"
#include "server/net/loop.hpp"
#include "server/upstream/failure.hpp"
#include "server/upstream/origin_body.hpp"

namespace structcache::server {
namespace {

constexpr int max_interim_responses = 100;

// NTLM and Negotiate sign in the connection, not the request: the next client would be that user.
bool signs_in_connection(const core::Fields& request) {
  const auto scheme = core::cut(request.get("Authorization").value_or(""), ' ').first;
  return core::is_one_of(scheme, {"NTLM", "Negotiate", "Kerberos"});
}

Task<IncomingResponse> read_final_head(Http1Connection& connection, const Request& request) {
  for (int count = 0; count <= max_interim_responses; ++count) {
    auto response = co_await connection.read_response(request.method == "HEAD");
    const int status = response.head.status;
    if (status == 101 && request.upgrade.empty()) {
      throw Problem(problems::bad_response, "The origin switched protocols without being asked.");
    }
    if (status >= 200 || status == 101) co_return response;
    response.head.fields = core::end_to_end(response.head.fields);
    if (request.interims) co_await request.interims->relay(std::move(response.head));
  }
  throw Problem(problems::bad_response, "The origin sends interim responses without end.");
}

bool begins_tunnel(const Request& request, const core::ResponseHead& response) {
  return response.status == 101 || (request.is_connect() && response.status / 100 == 2);
}

// A node's name is no URL, so the two share one pool.
std::string_view server_of(const Request& request, const Hop* hop) {
  return hop ? hop->name : request.url.origin();
}

void make_end_to_end(core::ResponseHead& head, core::TimePoint now) {
  const auto upgrade =
      head.status == 101 || head.status == 426 ? head.fields.joined("Upgrade") : "";
  head.fields = core::end_to_end(head.fields);
  if (!upgrade.empty()) head.fields.add("Upgrade", upgrade);
  if (!head.fields.has("Date")) head.fields.add("Date", core::format_date(now));
}

}  // namespace

HttpClient::HttpClient(const config::Settings& settings, const Clock& clock, Connector& connector,
                       core::LoopMark mark, Counters& counters, const std::weak_ptr<void>& owner)
    : settings_(settings),
      clock_(clock),
      connector_(connector),
      mark_(std::move(mark)),
      via_(mark_.via_member()),
      counters_(counters),
      owner_(owner),
      pool_(settings.upstream.max_idle, settings.upstream.idle_timeout, clock) {}

Task<UpstreamResponse> HttpClient::send_by(const Request& request, const Hop* hop) {
  // An origin may close an idle connection just as a request goes out. So only a request that can
  // be sent again takes one.
  if (core::is_idempotent(request.method) && !request.content) {
    auto idle = pool_.take(server_of(request, hop));
    if (idle && (hop != nullptr || connector_.permits(request.route(), idle->address))) {
      auto attempt = exchange(request, hop, std::move(*idle), true);
      if (auto response = co_await attempt) co_return std::move(*response);
    }
  }
  auto opening = hop ? connector_.open_peer(*hop) : open_origin(request);
  auto link = co_await opening;
  auto attempt = exchange(request, hop, std::move(link), false);
  auto response = co_await attempt;
  co_return std::move(*response);
}

Task<Link> HttpClient::open_origin(const Request& request) {
  const auto route = request.route();
  std::optional<Link> link;
  if (tunneller_) link = co_await tunneller_(request);
  if (!link) {
    auto opening =
        request.url.is_https() ? connector_.open_tunnel(route, "") : connector_.open_plain(route);
    link = co_await opening;
  }
  if (request.url.is_https()) co_await connector_.start_tls(*link->connection, route);
  co_return std::move(*link);
}

Task<UpstreamResponse> HttpClient::open_tunnel(const Request& request) {
  auto opening = connector_.open_tunnel(request.route(), request.fields.joined("Via"));
  auto link = co_await opening;
  UpstreamResponse response;
  response.reply.tunnel = std::move(link.connection);
  response.address = link.address;
  co_return response;
}

Task<std::optional<UpstreamResponse>> HttpClient::exchange(const Request& request, const Hop* hop,
                                                           Link link, bool is_reused) {
  const auto connection = link.connection;
  const bool to_parent = hop == nullptr && connector_.has_parent() && !request.url.is_https() &&
                         !link.is_through_peers;
  UpstreamResponse result;
  result.address = link.address;
  result.trip.sent = clock_.now();
  auto body = std::make_unique<OriginBody>(std::string(server_of(request, hop)), std::move(link),
                                           pool_, counters_);
  body->hold(owner_.lock());
  const auto upload = request.content ? std::make_shared<Upload>() : nullptr;
  counters_.add(hop ? Counter::peer_requests : Counter::origin_requests);
  if (hop) {
    body->count_as(Counter::peer_bytes);
    connection->stream().give_up_when(hop->is_lost);
  }

  IncomingResponse response;
  bool has_answered = false;
  try {
    connection->stream().limit_silence(settings_.upstream.timeout);
    const auto head = head_of(request, hop, to_parent);
    co_await connection->stream().write(head);
    if (upload) spawn(send_upload(request.content, connection, upload));
    // A near server has often answered by the next turn, which saves a read that finds nothing.
    co_await take_turns();
    has_answered = co_await connection->await_message();
    if (!has_answered) throw NetError(NetError::Cause::broken, "it closed without an answer");
    response = co_await read_final_head(*connection, request);
  } catch (const NetError& error) {
    if (upload && upload->client_error) std::rethrow_exception(upload->client_error);
    if (is_reused && !has_answered && error.cause() == NetError::Cause::broken) {
      co_return std::nullopt;
    }
    throw failure_to_answer(error, server_of(request, hop));
  }
  if (response.head.status == 407) {
    throw Problem(problems::refused,
                  "The server upstream wants proxy credentials. Give them in upstream.parent.");
  }

  result.trip.received = clock_.now();
  if (hop) result.note = response.head.fields.get(core::peer_field).value_or("");
  make_end_to_end(response.head, result.trip.received);
  if (core::is_event_stream(response.head.fields)) {
    connection->stream().limit_silence(settings_.limits.tunnel_timeout);
  }
  if (signs_in_connection(request.fields)) response.framing.keep_alive = false;
  body->begin(response.framing, upload);
  if (begins_tunnel(request, response.head)) {
    // Silence is normal in a tunnel, and no sign of a lost peer.
    connection->stream().give_up_when(nullptr);
    result.reply.tunnel = body->release();
  } else {
    result.reply.stream = std::move(body);
  }
  result.reply.head = std::move(response.head);
  co_return result;
}

std::string HttpClient::head_of(const Request& request, const Hop* hop, bool to_parent) const {
  std::string head;
  head.reserve(request.url.text().size() + request.fields.block().size() + 160);
  head.append(request.method).append(" ");
  if (hop != nullptr || to_parent) {
    head += request.absolute_target();
  } else {
    head += request.is_server_wide ? "*" : request.url.target();
  }
  head.append(" HTTP/1.1\r\nHost: ").append(request.url.authority()).append("\r\n");
  if (hop == nullptr && (request.is_on_own_behalf || !settings_.upstream.via)) {
    auto fields = core::without_via(request.fields);
    fields.extend("CDN-Loop", mark_.cdn_loop_member());
    head += fields.block();
  } else {
    head += request.fields.block();
    head.append(request.requester.is_http_1_0 ? "Via: 1.0 " : "Via: 1.1 ")
        .append(via_)
        .append("\r\n");
  }
  if (to_parent) head += connector_.parent_fields().block();
  if (hop) head += hop->notes.block();
  if (!request.upgrade.empty()) {
    head.append("Connection: upgrade\r\nUpgrade: ").append(request.upgrade).append("\r\n");
  }
  if (request.content) {
    add_framing(head, request.content->length());
  } else if (request.announces_no_content || request.method == "POST" || request.method == "PUT" ||
             request.method == "PATCH") {
    add_framing(head, 0);
  }
  return head += end_of_head;
}

}  // namespace structcache::server
