#include "server/net/stream.hpp"

#include <array>
#include <optional>

#include <sys/socket.h>

#include "core/http/syntax.hpp"
#include "server/net/error.hpp"
#include "server/net/loop_state.hpp"
#include "server/net/send_queue.hpp"

namespace structcache::server {
namespace {

using Parts = std::array<asio::const_buffer, 4>;

constexpr std::size_t tls_record_size = 16384;

NetError net_error(ErrorCode code) {
  using enum NetError::Cause;
  auto cause = broken;
  if (code == asio::error::timed_out) cause = timed_out;
  if (code == asio::error::connection_refused) cause = refused;
  if (code == asio::error::host_unreachable || code == asio::error::network_unreachable) {
    cause = unreachable;
  }
  return {cause, core::to_lower(code.message())};
}

void drop_front(Parts& parts, std::size_t bytes) {
  for (auto& part : parts) {
    const auto dropped = std::min(bytes, part.size());
    part += dropped;
    bytes -= dropped;
  }
}

}  // namespace

class Stream::State final : public Watched {
 public:
  State() { Loop::current().state().watch(*this); }
  State(const State&) = delete;
  ~State() {
    if (partner) partner->partner = nullptr;
  }

  void check_deadline(Duration now) override {
    if (waiting_ == 0) return;
    if (silence) {
      extend_while_peer_reads(*this, now);
      if (partner) extend_while_peer_reads(*partner, now);
    }
    if (now < deadline && !(is_hopeless && is_hopeless(now - last_activity_))) return;
    timed_out_ = true;
    interrupt();
  }

  // After a write that did not finish, the kernel would hold megabytes for a peer that takes none.
  void close() override {
    if (unwritten_ > 0 && socket.is_open()) {
      lost_bytes = unwritten_ + unacknowledged_bytes(socket.native_handle());
      reset_on_close();
    }
    ErrorCode ignored;
    socket.close(ignored);
  }

  void reset_on_close() {
    // Asio would take back a linger option that it knew about.
    const linger discard{.l_onoff = 1, .l_linger = 0};
    setsockopt(socket.native_handle(), SOL_SOCKET, SO_LINGER, &discard, sizeof discard);
  }

  void interrupt() {
    ErrorCode ignored;
    socket.cancel(ignored);
    ++interruptions_;
  }

  void prepare() {
    ErrorCode ignored;
    socket.non_blocking(true, ignored);
    socket.set_option(asio::ip::tcp::no_delay(true), ignored);
  }

  void note_activity() {
    last_activity_ = uptime();
    if (silence) deadline = last_activity_ + *silence;
  }

  // Awaits an Asio operation under the stream's limits. The end of the input is no error.
  template <typename Start>
  Task<std::size_t> await(Start start) {
    const auto interruptions = interruptions_;
    if (waiting_++ == 0) timed_out_ = false;
    note_activity();
    Operation operation(std::move(start));
    co_await operation;
    --waiting_;
    if (interruptions != interruptions_) {
      throw net_error(timed_out_ ? asio::error::timed_out : asio::error::operation_aborted);
    }
    if (operation.error && operation.error != asio::error::eof) throw net_error(operation.error);
    note_activity();
    co_return operation.bytes;
  }

  Task<std::size_t> until_ready(Socket::wait_type direction) {
    return await([this, direction](auto handler) { socket.async_wait(direction, handler); });
  }

  // Repeats a step of the TLS session until it gets through.
  template <typename Step>
  Task<std::size_t> run_tls(Step step) {
    // Steps that never have to wait must not keep the loop to themselves.
    if (++tls_steps_ % 16 == 0) {
      auto turn = await([this](auto handler) { asio::post(socket.get_executor(), handler); });
      co_await turn;
    }
    while (true) {
      // OpenSSL knows only the socket's number, which may be another connection's by now.
      if (!socket.is_open()) throw net_error(asio::error::operation_aborted);
      const TlsSession::Step result = step(*tls);
      note_activity();
      if (result.wait == TlsSession::Wait::nothing) co_return result.bytes;
      const bool to_read = result.wait == TlsSession::Wait::readable;
      co_await until_ready(to_read ? Socket::wait_read : Socket::wait_write);
    }
  }

  // Copying a few parts together costs less than having the kernel gather them.
  std::size_t write_some(const Parts& parts, ErrorCode& error) {
    std::array<char, 4096> joined;
    if (asio::buffer_size(parts) > joined.size()) return socket.write_some(parts, error);
    const auto size = asio::buffer_copy(asio::buffer(joined), parts);
    return socket.write_some(asio::const_buffer(joined.data(), size), error);
  }

  Task<> write_plain(Parts parts) {
    while (true) {
      ErrorCode error;
      drop_front(parts, write_some(parts, error));
      note_write(parts);
      if (error && error != asio::error::would_block) throw net_error(error);
      note_activity();
      if (unwritten_ == 0) co_return;
      co_await until_ready(Socket::wait_write);
    }
  }

  Task<> write_tls(Parts parts) {
    std::string record(std::min(asio::buffer_size(parts), tls_record_size), '\0');
    note_write(parts);
    while (const auto size = asio::buffer_copy(asio::buffer(record), parts)) {
      const auto step = [&](TlsSession& session) { return session.write({record.data(), size}); };
      const auto written = co_await run_tls(step);
      drop_front(parts, written);
      note_write(parts);
    }
  }

  Socket socket{Loop::current().state().io.get_executor()};
  std::optional<TlsSession> tls;
  std::optional<Duration> silence;
  Duration deadline = Duration::max();

  std::function<bool(Duration)> is_hopeless;
  State* partner = nullptr;
  std::uint64_t lost_bytes = 0;

 private:
  void note_write(const Parts& rest) {
    unwritten_ = asio::buffer_size(rest);
    send_queue_.note_write();
  }

  void extend_while_peer_reads(State& sender, Duration now) {
    const auto interval = std::min<Duration>(*silence / 8, std::chrono::seconds(1));
    const auto moved =
        sender.send_queue_.last_movement(sender.socket.native_handle(), now, interval);
    deadline = std::max(deadline, moved + *silence);
  }

  SendQueue send_queue_;
  std::size_t unwritten_ = 0;  // of the write that is under way, or that failed
  Duration last_activity_{};
  unsigned waiting_ = 0;
  unsigned interruptions_ = 0;
  unsigned tls_steps_ = 0;
  bool timed_out_ = false;
};

Stream::Stream() : state_(std::make_unique<State>()) {}

Stream::Stream(int socket, bool is_ipv6) {
  try {
    state_ = std::make_unique<State>();
    state_->socket.assign(is_ipv6 ? asio::ip::tcp::v6() : asio::ip::tcp::v4(), socket);
  } catch (...) {
    ::close(socket);
    throw;
  }
  state_->prepare();
}

Stream::Stream(Stream&& other) noexcept = default;
Stream& Stream::operator=(Stream&& other) noexcept = default;
Stream::~Stream() = default;

Task<> Stream::connect(config::Address address, std::uint16_t port) {
  const asio::ip::tcp::endpoint peer(to_asio(address), port);
  const auto start = [&](auto handler) { state_->socket.async_connect(peer, handler); };
  co_await state_->await(start);
  state_->prepare();
}

Task<> Stream::start_tls_as_server(const TlsContext& context) {
  state_->tls.emplace(context, state_->socket.native_handle());
  co_await state_->run_tls(std::mem_fn(&TlsSession::shake_hands));
}

Task<> Stream::start_tls_as_client(const TlsContext& context, std::string host) {
  state_->tls.emplace(context, state_->socket.native_handle(), std::move(host));
  co_await state_->run_tls(std::mem_fn(&TlsSession::shake_hands));
}

void Stream::limit_silence(Duration time) {
  state_->silence = time;
  state_->note_activity();
}

void Stream::share_silence_with(Stream& other) {
  state_->partner = other.state_.get();
  other.state_->partner = state_.get();
}

void Stream::limit_time(Duration time) {
  state_->silence.reset();
  state_->deadline = uptime() + time;
}

void Stream::give_up_when(std::function<bool(Duration)> is_hopeless) {
  state_->is_hopeless = std::move(is_hopeless);
}

Task<std::size_t> Stream::read(std::span<char> into) {
  if (is_tls()) return state_->run_tls([into](TlsSession& session) { return session.read(into); });
  return state_->await([&socket = state_->socket, into](auto handler) {
    socket.async_read_some(asio::buffer(into.data(), into.size()), handler);
  });
}

Task<> Stream::write(std::string_view first, std::string_view second, std::string_view third,
                     std::string_view fourth) {
  const Parts parts = {asio::buffer(first), asio::buffer(second), asio::buffer(third),
                       asio::buffer(fourth)};
  return is_tls() ? state_->write_tls(parts) : state_->write_plain(parts);
}

Task<> Stream::finish_writing() {
  if (is_tls()) co_await state_->run_tls(std::mem_fn(&TlsSession::send_close_notify));
  ErrorCode ignored;
  state_->socket.shutdown(Socket::shutdown_send, ignored);
}

bool Stream::is_quiet() const {
  if (is_tls() && state_->tls->has_unread_bytes()) return false;
  char byte = 0;
  return recv(state_->socket.native_handle(), &byte, 1, MSG_PEEK | MSG_DONTWAIT) < 0 &&
         errno == EAGAIN;
}

bool Stream::is_tls() const {
  return state_->tls.has_value();
}

bool Stream::is_open() const {
  return state_->socket.is_open();
}

void Stream::interrupt() {
  state_->interrupt();
}

void Stream::close() {
  state_->close();
}

void Stream::reset() {
  state_->reset_on_close();
  close();
}

std::uint64_t Stream::lost_bytes() const {
  return state_->lost_bytes;
}

}  // namespace structcache::server
