#pragma once

#include <deque>
#include <thread>

#include "server/admin/overseen.hpp"
#include "server/client/admission.hpp"
#include "server/cluster/coordinator.hpp"
#include "server/daemon/admin.hpp"
#include "server/daemon/worker_context.hpp"
#include "server/net/listener.hpp"

namespace structcache::server {

// The running proxy: its listeners, and a loop with a pipeline for each core.
class Daemon final : private Overseen {
 public:
  // Serves from now until it is destroyed. Throws std::runtime_error if it cannot start.
  explicit Daemon(config::Settings settings);
  ~Daemon();

  SocketAddress address() const override { return addresses_.front(); }
  std::optional<SocketAddress> tls_address() const { return tls_address_; }
  std::optional<SocketAddress> admin_address() const { return admin_address_; }

  // These are for the thread that made the daemon.

  // Returns once new requests follow `settings`. Throws std::runtime_error, and then changes
  // nothing.
  void reload(config::Settings settings);
  void reopen_logs();

  // Refuses new connections, and ends the others after their request.
  void start_draining();
  // Whether they have all ended, or have had their time.
  bool is_drained() const;

 private:
  std::shared_ptr<SharedState> state() const override;
  std::vector<const Counters*> counters() const override;
  std::size_t connections() const override { return admission_.connections(); }
  bool is_draining() const override { return is_draining_; }
  Task<ClusterStatus> cluster() override;
  Task<Purged> purge(core::Purge purge) override;
  Task<Reply> ask_proxy(config::Address client, core::Url url, core::Fields fields) override;
  Task<Reply> ask_api(config::Address client, Call call, std::string url) override;

  void stop();
  void open_other_listeners(const config::Settings& settings);
  // Returns once `action` has run on each loop in turn.
  void on_each_loop(const std::function<void(WorkerContext&)>& action);

  std::uint64_t sum(Counter counter) const;
  NodeTraffic traffic() const;
  NodeFigures figures() const;
  void take_charge(SharedState& state);

  void start_accepting();
  Task<> accept_from(Listener& listener, bool has_tls);
  Task<> serve(Listener::Accepted accepted, WorkerContext& context, bool has_tls);
  Task<> serve_admin(Listener::Accepted accepted);

  std::deque<Loop> loops_;  // the first also accepts
  Listener proxy_listener_;
  std::optional<Listener> tls_listener_;
  std::optional<Listener> admin_listener_;
  std::vector<SocketAddress> addresses_;
  std::optional<SocketAddress> tls_address_;
  std::optional<SocketAddress> admin_address_;

  const std::size_t room_for_connections_;
  Admission admission_;
  Admission admin_admission_;
  Admission strangers_{0, std::nullopt};  // admits nobody, and bounds how many are being told so
  Admission probation_;                   // strangers who may yet prove to be peers

  mutable std::mutex state_mutex_;
  std::shared_ptr<SharedState> state_;
  std::deque<WorkerContext> contexts_;
  Admin admin_;

  std::size_t next_loop_ = 0;
  std::atomic<std::size_t> unfinished_ = 0;  // proxy listeners, and the connections from them
  std::atomic<bool> is_draining_ = false;
  Duration drain_deadline_{};
  std::optional<Coordinator> coordinator_;  // for the cluster of `state_`
  std::vector<std::jthread> threads_;
};

}  // namespace structcache::server
