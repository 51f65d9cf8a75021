#pragma once

#include "config/settings.hpp"
#include "server/client/exchange.hpp"

namespace structcache::server {

// A client's connection, and its requests one after another.
class Connection final : private InterimSink {
 public:
  Connection(Stream stream, config::Address client, const config::Settings::Limits& limits,
             Service& service);
  Connection(const Connection&) = delete;
  ~Connection();

  // Has the connection end after one request, unless that is a peer's; then `ticket` is let go.
  void put_on_probation(std::shared_ptr<void> ticket) { probation_ = std::move(ticket); }

  // Serves until the connection ends. `tls` may be null.
  Task<> serve(const TlsContext* tls);
  // Answers with `problem` instead, without waiting for a request.
  Task<> turn_away(const TlsContext* tls, Problem problem);

 private:
  Task<> shake_hands(const TlsContext* tls);
  // Returns whether another request may follow.
  Task<bool> serve_request();
  void accept_request(Exchange& exchange);
  Task<bool> deliver(Exchange& exchange, Reply reply, bool may_keep_alive);
  Task<> become_tunnel(Exchange& exchange, Reply reply);
  Task<> close_gently(Duration patience);

  Task<> relay(core::ResponseHead interim) override;

  std::shared_ptr<Http1Connection> connection_;
  config::Address client_;
  const config::Settings::Limits& limits_;
  Service& service_;
  std::shared_ptr<void> probation_;
  bool is_idle_ = false;
};

}  // namespace structcache::server
