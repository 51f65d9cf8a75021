#include "server/client/connection.hpp"

#include "core/caching/storability.hpp"
#include "server/client/reply_sender.hpp"
#include "server/client/request_content.hpp"
#include "server/http/tunnel.hpp"
#include "server/http/writing.hpp"
#include "server/log/log.hpp"
#include "server/net/loop.hpp"

namespace structcache::server {
namespace {

constexpr Duration linger_time = std::chrono::seconds(10);
constexpr Duration linger_time_in_overload = std::chrono::seconds(1);
// A client that is about to send a request should get its reply.
constexpr Duration idle_time_in_drain{500};

// What the client is told about the exception that is being handled.
Problem current_problem() {
  try {
    throw;
  } catch (const Problem& problem) {
    return problem;
  } catch (const NetError& error) {
    if (error.cause() != NetError::Cause::timed_out) throw;
    return {problems::slow_client, "The request's head took too long (limits.header_timeout)."};
  } catch (const std::bad_alloc&) {
    return overload("The proxy is out of memory.");
  } catch (const std::exception& error) {
    log_error(std::string("a request failed: ") + error.what());
    return {problems::internal, "The proxy failed; its log has the cause."};
  }
}

// An event stream can be silent for long, so only a read shows that its client has left.
Task<> cancel_when_client_leaves(std::shared_ptr<Http1Connection> connection,
                                 std::weak_ptr<BodyStream> events) {
  try {
    std::string_view ignored;
    do {
      ignored = co_await connection->read_raw();
    } while (!ignored.empty());
  } catch (const NetError& error) {
    log_debug(std::string("an event stream's client left: ") + error.what());
  }
  if (const auto stream = events.lock()) stream->cancel();
}

}  // namespace

Connection::Connection(Stream stream, config::Address client,
                       const config::Settings::Limits& limits, Service& service)
    : connection_(std::make_shared<Http1Connection>(std::move(stream))),
      client_(client),
      limits_(limits),
      service_(service) {}

Task<> Connection::serve(const TlsContext* tls) {
  co_await shake_hands(tls);
  connection_->stream().give_up_when([this](Duration silence) {
    return is_idle_ && silence >= idle_time_in_drain && service_.is_draining();
  });
  bool is_open = true;
  while (is_open) {
    connection_->stream().limit_time(probation_ ? limits_.header_timeout : limits_.idle_timeout);
    is_idle_ = true;
    const bool has_request = co_await connection_->await_message();
    is_idle_ = false;
    if (!has_request) co_return;
    is_open = co_await serve_request();
    // By its next turn the client has often spoken, which saves a read that finds nothing.
    co_await take_turns();
  }
  is_idle_ = true;
  co_await close_gently(probation_ ? linger_time_in_overload : linger_time);
}

// An upload may keep the connection beyond this.
Connection::~Connection() {
  connection_->stream().give_up_when(nullptr);
}

Task<> Connection::turn_away(const TlsContext* tls, Problem problem) {
  co_await shake_hands(tls);
  Exchange exchange{client_, tls != nullptr};
  auto delivery = deliver(exchange, service_.refuse(exchange, problem), false);
  co_await delivery;
  co_await close_gently(linger_time_in_overload);
}

Task<> Connection::shake_hands(const TlsContext* tls) {
  connection_->stream().limit_time(limits_.header_timeout);
  if (tls) co_await connection_->stream().start_tls_as_server(*tls);
}

Task<bool> Connection::serve_request() {
  Exchange exchange{client_, connection_->stream().is_tls()};
  if (probation_) exchange.probation = &probation_;
  Reply reply;
  bool is_understood = false;
  try {
    const HeadLimits head_limits{limits_.target, limits_.headers};
    connection_->stream().limit_time(limits_.header_timeout);
    exchange.request = co_await connection_->read_request(head_limits);
    accept_request(exchange);
    is_understood = true;
    reply = co_await service_.respond(exchange);
  } catch (const std::exception&) {
    reply = service_.refuse(exchange, current_problem());
  }
  // What follows unread content, or a CONNECT that failed, is not the start of a request.
  const bool may_keep_alive =
      is_understood && exchange.request.framing.keep_alive && connection_->is_message_done() &&
      !probation_ && !service_.is_draining() &&
      (exchange.request.head.method != "CONNECT" || !connection_->has_unread_bytes());
  auto delivery = deliver(exchange, std::move(reply), may_keep_alive);
  co_return co_await delivery;
}

void Connection::accept_request(Exchange& exchange) {
  const auto& [head, framing] = exchange.request;
  const auto hosts = head.fields.count("Host");
  if (hosts > 1 || (hosts == 0 && !framing.is_http_1_0 && head.method != "CONNECT")) {
    throw Problem(problems::bad_request, "The request must have exactly one Host field.");
  }
  connection_->stream().limit_silence(limits_.client_timeout);
  if (!framing.is_http_1_0) exchange.interims = this;
  if (!connection_->is_message_done()) {
    exchange.content = std::make_shared<RequestContent>(connection_, framing.length);
  }
}

Task<bool> Connection::deliver(Exchange& exchange, Reply reply, bool may_keep_alive) {
  exchange.status = reply.head.status;
  connection_->stream().limit_silence(limits_.client_timeout);
  bool keeps_alive = false;
  // It outlives the handler, so that an error which several loops share is freed in an order that
  // ThreadSanitizer can see.
  std::optional<ReplySender> sender;
  try {
    if (reply.tunnel) {
      auto tunnel = become_tunnel(exchange, std::move(reply));
      co_await tunnel;
    } else {
      const bool is_watched = reply.stream && connection_->is_message_done() &&
                              core::is_event_stream(reply.head.fields);
      if (is_watched) {
        connection_->stream().limit_silence(limits_.tunnel_timeout);
        spawn(cancel_when_client_leaves(connection_, reply.stream));
      }
      sender.emplace(*connection_, exchange, std::move(reply), may_keep_alive && !is_watched);
      co_await sender->send();
      keeps_alive = sender->keeps_alive();
    }
  } catch (const std::exception& error) {
    exchange.error = error.what();
    exchange.was_cut = true;
    connection_->stream().close();
    exchange.bytes_sent -= std::min(exchange.bytes_sent, connection_->stream().lost_bytes());
  }
  if (exchange.content) exchange.content->cancel();
  service_.report(exchange);
  co_return keeps_alive;
}

Task<> Connection::become_tunnel(Exchange& exchange, Reply reply) {
  const auto head = start_head(reply.head);
  co_await connection_->stream().write(head, end_of_head);
  exchange.bytes_sent = co_await run_tunnel(*connection_, *reply.tunnel, limits_.tunnel_timeout);
}

// Closing with unread input would reset the connection, and the client might lose the reply.
Task<> Connection::close_gently(Duration patience) {
  auto& stream = connection_->stream();
  if (!stream.is_open()) co_return;
  // Whoever else was reading ends first.
  stream.interrupt();
  co_await take_turns();
  stream.limit_time(patience);
  co_await stream.finish_writing();
  std::string_view unwanted;
  do {
    unwanted = co_await connection_->read_raw();
  } while (!unwanted.empty());
}

Task<> Connection::relay(core::ResponseHead interim) {
  try {
    const auto head = start_head(interim);
    co_await connection_->stream().write(head, end_of_head);
  } catch (const NetError&) {
    // Others may be waiting for this fetch. The client's loss shows when its reply is written.
    connection_->stream().close();
  }
}

}  // namespace structcache::server
