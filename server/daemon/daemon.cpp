#include "server/daemon/daemon.hpp"

#include <future>

#include <fmt/format.h>

#include "config/loader.hpp"
#include "server/access/forwarded.hpp"
#include "server/client/connection.hpp"
#include "server/daemon/process.hpp"
#include "server/daemon/reloading.hpp"
#include "server/log/log.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t max_admin_connections = 64;
constexpr std::size_t max_on_probation = 512;
constexpr std::size_t max_on_probation_per_client = 128;

// Where this node's peers look for it, if that is on a TLS listener of its own.
std::optional<config::Endpoint> tls_endpoint(const config::Settings& settings) {
  const auto* node = settings.cluster.find(settings.node);
  if (settings.tls.listen || !node || !settings.cluster.tls) return settings.tls.listen;
  return node->address;
}

Task<> serve_if_admitted(Connection& connection, const TlsContext* tls,
                         Admission::Verdict verdict) {
  using enum Admission::Verdict;
  if (verdict == admitted) {
    co_await connection.serve(tls);
  } else if (verdict != flooded) {
    const auto problem =
        overload(verdict == too_many
                     ? "The proxy has too many connections (limits.connections)."
                     : "This client has too many connections (limits.connections_per_client).");
    co_await connection.turn_away(tls, problem);
  }
}

// A connection that a drain waits for.
class Unfinished {
 public:
  explicit Unfinished(std::atomic<std::size_t>& count) : count_(count) {}
  Unfinished(const Unfinished&) = delete;
  ~Unfinished() { --count_; }

 private:
  std::atomic<std::size_t>& count_;
};

}  // namespace

Daemon::Daemon(config::Settings settings)
    : loops_(settings.threads.value_or(usable_cores())),
      proxy_listener_(loops_.front(), settings.listen),
      addresses_{proxy_listener_.address()},
      room_for_connections_(room_for_connections()),
      admission_(std::min(room_for_connections_, settings.limits.connections),
                 settings.limits.connections_per_client),
      admin_admission_(max_admin_connections, std::nullopt),
      probation_(max_on_probation, max_on_probation_per_client),
      admin_(*this) {
  if (room_for_connections_ < settings.limits.connections) {
    log_info(fmt::format("the limit on open files leaves room for {} connections",
                         room_for_connections_));
  }
  open_other_listeners(settings);
  state_ = std::make_shared<SharedState>(std::move(settings), addresses_);
  for (auto& loop : loops_) contexts_.emplace_back(state_, loop);

  state_->cluster_memory().traffic = [this] { return traffic(); };
  state_->cluster_memory().figures = [this] { return figures(); };
  take_charge(*state_);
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

void Daemon::take_charge(SharedState& state) {
  // This may take long, and requests would wait if no coordinator held the purge gate open.
  state.take_charge();
  coordinator_.reset();
  if (state.cluster) coordinator_.emplace(*state.cluster);
}

void Daemon::stop() {
  coordinator_.reset();
  for (auto& loop : loops_) loop.stop();
  threads_.clear();
}

void Daemon::open_other_listeners(const config::Settings& settings) {
  if (const auto endpoint = tls_endpoint(settings)) {
    tls_address_ =
        addresses_.emplace_back(tls_listener_.emplace(loops_.front(), *endpoint).address());
  }
  if (!settings.admin) return;
  try {
    admin_address_ =
        addresses_.emplace_back(admin_listener_.emplace(loops_.front(), *settings.admin).address());
  } catch (const std::runtime_error& error) {
    // A second instance on the machine should start without being told about this port too.
    if (settings.admin != config::Settings().admin) throw;
    log_warning(fmt::format("{}; going on without the admin listener", error.what()));
  }
}

void Daemon::reload(config::Settings settings) {
  const auto earlier = state();
  settings = as_far_as_reloadable(std::move(settings), earlier->settings);
  config::validate(settings);
  const auto later = std::make_shared<SharedState>(std::move(settings), addresses_, earlier.get());
  const auto& in_force = later->settings;
  later->access_log.reopen(in_force.log.access, in_force.log.format);

  set_log_level(in_force.log.level);
  take_charge(*later);
  admission_.set_limits(std::min(room_for_connections_, in_force.limits.connections),
                        in_force.limits.connections_per_client);
  {
    const std::scoped_lock lock(state_mutex_);
    state_ = later;
  }
  on_each_loop([&](WorkerContext& context) { context.switch_to(later); });
}

void Daemon::reopen_logs() {
  const auto shared = state();
  try {
    shared->access_log.reopen(shared->settings.log.access, shared->settings.log.format);
  } catch (const std::runtime_error& error) {
    log_warning(error.what());
  }
}

void Daemon::start_draining() {
  is_draining_ = true;
  drain_deadline_ = uptime() + state()->settings.limits.drain_timeout;
  on_each_loop([this](WorkerContext& context) {
    context.start_draining();
    if (&context != &contexts_.front()) return;
    proxy_listener_.finish();
    if (tls_listener_) tls_listener_->finish();
  });
}

bool Daemon::is_drained() const {
  return unfinished_ == 0 || uptime() >= drain_deadline_;
}

void Daemon::on_each_loop(const std::function<void(WorkerContext&)>& action) {
  for (std::size_t index = 0; index < loops_.size(); ++index) {
    const auto step =
        std::make_shared<std::packaged_task<void()>>([&] { action(contexts_[index]); });
    auto done = step->get_future();
    loops_[index].post([step] { (*step)(); });
    done.get();
  }
}

std::shared_ptr<SharedState> Daemon::state() const {
  const std::scoped_lock lock(state_mutex_);
  return state_;
}

std::vector<const Counters*> Daemon::counters() const {
  std::vector<const Counters*> all;
  all.reserve(contexts_.size());
  for (const auto& context : contexts_) all.push_back(&context.counters());
  return all;
}

Task<ClusterStatus> Daemon::cluster() {
  const auto shared = state();
  if (!shared->cluster) co_return ClusterStatus();
  co_return co_await survey(*shared->cluster);
}

std::uint64_t Daemon::sum(Counter counter) const {
  std::uint64_t total = 0;
  for (const auto& context : contexts_)
    total += context.counters().at(static_cast<std::size_t>(counter));
  return total;
}

NodeFigures Daemon::figures() const {
  return {sum(Counter::client_requests), sum(Counter::cluster_hits), sum(Counter::origin_bytes)};
}

NodeTraffic Daemon::traffic() const {
  using enum Counter;
  const auto shared = state();
  const auto from_peers = sum(peer_bytes) + shared->cluster_memory().content_in_messages;
  return {sum(requests), sum(hits), sum(client_bytes), sum(origin_bytes) + from_peers,
          shared->cache.store().stats().bytes};
}

Task<Purged> Daemon::purge(core::Purge purge) {
  return contexts_.front().pipeline().purge_everywhere(std::move(purge));
}

Task<Reply> Daemon::ask_proxy(config::Address client, core::Url url, core::Fields fields) {
  return contexts_.front().pipeline().respond_to_operator(client, std::move(url),
                                                          std::move(fields));
}

Task<Reply> Daemon::ask_api(config::Address client, Call call, std::string url) {
  return contexts_.front().pipeline().call_for_operator(client, std::move(call), std::move(url));
}

void Daemon::start_accepting() {
  spawn(accept_from(proxy_listener_, false));
  if (tls_listener_) spawn(accept_from(*tls_listener_, true));
  if (admin_listener_)
    spawn(admin_listener_->accept_all([this](auto accepted) { spawn(serve_admin(accepted)); }));
}

Task<> Daemon::accept_from(Listener& listener, bool has_tls) {
  ++unfinished_;
  const Unfinished listening(unfinished_);
  auto accepting = listener.accept_all([this, has_tls](Listener::Accepted accepted) {
    const auto index = next_loop_++ % loops_.size();
    ++unfinished_;
    loops_[index].post(
        [this, accepted, has_tls, index] { spawn(serve(accepted, contexts_[index], has_tls)); });
  });
  co_await accepting;
}

Task<> Daemon::serve(Listener::Accepted accepted, WorkerContext& context, bool has_tls) {
  const Unfinished serving(unfinished_);
  Connection connection(Stream(accepted.socket, accepted.is_ipv6), accepted.peer, context.limits(),
                        context);
  const auto tls_context = has_tls ? context.state().tls : std::nullopt;
  const auto* tls = tls_context ? &*tls_context : nullptr;

  const auto refusal = context.state().access.check_client(accepted.peer);
  const auto& settings = context.state().settings;
  const bool is_served = !refusal || is_in_any(settings.access.trusted_proxies, accepted.peer);
  if (is_served || (settings.api.needs_keys() && !settings.api_prefix().empty())) {
    // Whoever shows no key with the first request gets no second.
    if (!is_served) connection.put_on_probation(std::make_shared<bool>());
    const Admission::Ticket ticket(admission_, accepted.peer);
    co_await serve_if_admitted(connection, tls, ticket.verdict());
  } else if (settings.cluster.nodes.empty()) {
    // A stranger must not use up the connections of those who are served.
    const Admission::Ticket ticket(strangers_, accepted.peer);
    if (ticket.verdict() != Admission::Verdict::flooded)
      co_await connection.turn_away(tls, *refusal);
  } else {
    auto ticket = std::make_shared<Admission::Ticket>(probation_, accepted.peer);
    const auto verdict = ticket->verdict();
    connection.put_on_probation(std::move(ticket));
    co_await serve_if_admitted(connection, tls, verdict);
  }
}

Task<> Daemon::serve_admin(Listener::Accepted accepted) {
  Connection connection(Stream(accepted.socket, accepted.is_ipv6), accepted.peer,
                        contexts_.front().limits(), admin_);
  const Admission::Ticket ticket(admin_admission_, accepted.peer);
  co_await serve_if_admitted(connection, nullptr, ticket.verdict());
}

}  // namespace structcache::server
