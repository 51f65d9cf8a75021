#include "server/daemon/daemon.hpp"

#include <fmt/format.h>

#include "server/client/connection.hpp"
#include "server/daemon/process.hpp"
#include "server/report/log.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t max_admin_connections = 64;

std::size_t connection_limit(const config::Settings& settings) {
  const auto room = room_for_connections();
  if (room < settings.limits.connections) {
    log_info(fmt::format("the limit on open files leaves room for {} connections", room));
  }
  return std::min(room, settings.limits.connections);
}

std::optional<SocketAddress> address_if_open(const std::optional<Listener>& listener) {
  return listener ? std::optional(listener->address()) : std::nullopt;
}

}  // namespace

Daemon::Daemon(config::Settings settings)
    : settings_(std::move(settings)),
      loops_(settings_.threads.value_or(usable_cores())),
      proxy_listener_(loops_.front(), settings_.listen),
      admission_(connection_limit(settings_), settings_.limits.connections_per_client),
      admin_admission_(max_admin_connections, std::nullopt),
      admin_(settings_.node, [this] { return statistics(); }) {
  open_other_listeners();
  std::vector own_addresses = {address()};
  if (tls_listener_) own_addresses.push_back(tls_listener_->address());
  if (admin_listener_) own_addresses.push_back(admin_listener_->address());
  shared_ = std::make_unique<SharedState>(settings_, std::move(own_addresses));
  for (auto& loop : loops_) pipelines_.emplace_back(*shared_, loop);

  loops_.front().post([this] { start_accepting(); });
  try {
    for (auto& loop : loops_) threads_.emplace_back([&loop] { loop.run(); });
  } catch (const std::system_error&) {
    stop();
    throw;
  }
}

Daemon::~Daemon() {
  stop();
}

void Daemon::stop() {
  for (auto& loop : loops_) loop.stop();
  threads_.clear();
}

std::optional<SocketAddress> Daemon::tls_address() const {
  return address_if_open(tls_listener_);
}

std::optional<SocketAddress> Daemon::admin_address() const {
  return address_if_open(admin_listener_);
}

void Daemon::open_other_listeners() {
  if (settings_.tls.listen) {
    tls_ = TlsContext::for_server(settings_.tls.certificate, settings_.tls.key);
    tls_listener_.emplace(loops_.front(), *settings_.tls.listen);
  }
  try {
    if (settings_.admin) admin_listener_.emplace(loops_.front(), *settings_.admin);
  } catch (const std::runtime_error& error) {
    // A second instance on the machine should start without being told about this port too.
    if (settings_.admin != config::Settings().admin) throw;
    log_warning(fmt::format("{}; going on without the admin listener", error.what()));
  }
}

Statistics Daemon::statistics() const {
  Statistics all;
  for (std::size_t index = 0; index < counter_names.size(); ++index) {
    std::uint64_t sum = 0;
    for (const auto& pipeline : pipelines_) sum += pipeline.counters().at(index);
    all.emplace_back(counter_names.at(index), sum);
  }
  const auto store = shared_->cache.store.stats();
  all.insert(all.end(), {{"connections", admission_.connections()},
                         {"waiting_for_fetch", shared_->cache.flights.waiting()},
                         {"cache_bytes", store.bytes},
                         {"cache_entries", store.pieces},
                         {"evictions", store.evictions},
                         {"work_bytes", shared_->cache.work_memory.taken()},
                         {"dropped_log_lines", shared_->access_log.dropped_lines()}});
  return all;
}

void Daemon::start_accepting() {
  spawn(
      proxy_listener_.accept_all([this](auto accepted) { hand_to_next_loop(accepted, nullptr); }));
  if (tls_listener_) {
    spawn(
        tls_listener_->accept_all([this](auto accepted) { hand_to_next_loop(accepted, &*tls_); }));
  }
  if (admin_listener_) {
    spawn(admin_listener_->accept_all(
        [this](auto accepted) { spawn(serve(accepted, nullptr, admin_, admin_admission_)); }));
  }
}

void Daemon::hand_to_next_loop(Listener::Accepted accepted, const TlsContext* tls) {
  const auto index = next_loop_++ % loops_.size();
  loops_[index].post(
      [this, accepted, tls, index] { spawn(serve(accepted, tls, pipelines_[index], admission_)); });
}

Task<> Daemon::serve(Listener::Accepted accepted, const TlsContext* tls, Service& service,
                     Admission& admission) {
  using enum Admission::Verdict;
  Connection connection(Stream(accepted.socket, accepted.is_ipv6), accepted.peer, settings_.limits,
                        service);
  // A stranger must not use up the connections of those who are served.
  if (auto refusal = shared_->access.check_client(accepted.peer)) {
    const Admission::Ticket ticket(strangers_, accepted.peer);
    if (ticket.verdict() != flooded) co_await connection.turn_away(tls, *refusal);
    co_return;
  }
  const Admission::Ticket ticket(admission, accepted.peer);
  if (ticket.verdict() == admitted) {
    co_await connection.serve(tls);
  } else if (ticket.verdict() != flooded) {
    const auto problem =
        overload(ticket.verdict() == too_many
                     ? "The proxy has too many connections (limits.connections)."
                     : "This client has too many connections (limits.connections_per_client).");
    co_await connection.turn_away(tls, problem);
  }
}

}  // namespace structcache::server
