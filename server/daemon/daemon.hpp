#pragma once

#include <deque>
#include <optional>
#include <thread>

#include "server/client/admission.hpp"
#include "server/daemon/admin.hpp"
#include "server/net/listener.hpp"
#include "server/proxy/pipeline.hpp"

namespace structcache::server {

// The running proxy: its listeners, and a loop with a pipeline for each core.
class Daemon {
 public:
  // Serves from now until it is destroyed. Throws std::runtime_error if it cannot start.
  explicit Daemon(config::Settings settings);
  ~Daemon();

  SocketAddress address() const { return proxy_listener_.address(); }
  std::optional<SocketAddress> tls_address() const;
  std::optional<SocketAddress> admin_address() const;

 private:
  void stop();
  void open_other_listeners();
  Statistics statistics() const;
  void start_accepting();
  void hand_to_next_loop(Listener::Accepted accepted, const TlsContext* tls);
  Task<> serve(Listener::Accepted accepted, const TlsContext* tls, Service& service,
               Admission& admission);

  const config::Settings settings_;
  std::deque<Loop> loops_;  // the first also accepts
  Listener proxy_listener_;
  std::optional<Listener> tls_listener_;
  std::optional<Listener> admin_listener_;
  std::optional<TlsContext> tls_;
  Admission admission_;
  Admission admin_admission_;
  Admission strangers_{0, std::nullopt};  // admits nobody, and bounds how many are being told so
  std::unique_ptr<SharedState> shared_;
  std::deque<Pipeline> pipelines_;
  Admin admin_;
  std::size_t next_loop_ = 0;
  std::vector<std::jthread> threads_;
};

}  // namespace structcache::server
