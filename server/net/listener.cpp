#include "server/net/listener.hpp"

#include <boost/asio/ip/v6_only.hpp>
#include <fmt/format.h>

#include "core/http/syntax.hpp"
#include "server/log/log.hpp"
#include "server/net/error.hpp"
#include "server/net/loop_state.hpp"
#include "server/net/resolver.hpp"
#include "server/net/wakeup.hpp"

namespace structcache::server {

struct Listener::State final : Watched {
  explicit State(Loop& loop) : acceptor(loop.state().io.get_executor()) {
    loop.state().watch(*this);
  }

  void check_deadline(Duration /*now*/) override {}
  void close() override { acceptor.close(); }

  asio::basic_socket_acceptor<asio::ip::tcp, Executor> acceptor;
  bool is_finishing = false;
};

Listener::Listener(Loop& loop, const config::Endpoint& endpoint)
    : state_(std::make_unique<State>(loop)) {
  const auto fail = [&](std::string_view reason) {
    throw std::runtime_error(fmt::format("cannot listen on {}: {}", endpoint.text(), reason));
  };
  auto addresses = addresses_without_lookup(endpoint.host);
  try {
    if (addresses.empty()) addresses = look_up(endpoint.host);
  } catch (const NetError& error) {
    fail(error.what());
  }
  if (addresses.empty()) fail("no such host");

  const asio::ip::tcp::endpoint local(to_asio(addresses.front()), endpoint.port);
  auto& acceptor = state_->acceptor;
  try {
    acceptor.open(local.protocol());
    acceptor.set_option(asio::socket_base::reuse_address(true));
    if (local.address().is_v6()) acceptor.set_option(asio::ip::v6_only(false));
    acceptor.bind(local);
    acceptor.listen();
    acceptor.non_blocking(true);
  } catch (const boost::system::system_error& error) {
    fail(core::to_lower(error.code().message()));
  }
}

Listener::~Listener() = default;

SocketAddress Listener::address() const {
  const auto local = state_->acceptor.local_endpoint();
  return {from_asio(local.address()), local.port()};
}

void Listener::finish() {
  state_->is_finishing = true;
  ErrorCode ignored;
  state_->acceptor.cancel(ignored);
}

Task<> Listener::accept_all(std::function<void(Accepted)> take) {
  auto& acceptor = state_->acceptor;
  while (acceptor.is_open()) {
    // Asio's own accept would tie the socket to this loop.
    asio::ip::tcp::endpoint peer;
    auto size = static_cast<socklen_t>(peer.capacity());
    const int socket =
        accept4(acceptor.native_handle(), peer.data(), &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
    const int error = errno;
    if (socket >= 0) {
      take({socket, peer.address().is_v6(), from_asio(peer.address())});
      co_await take_turns();
    } else if (state_->is_finishing) {
      acceptor.close();
    } else if (error == EAGAIN) {
      Operation wait([&](auto handler) { acceptor.async_wait(Socket::wait_read, handler); });
      co_await wait;
    } else if (error != ECONNABORTED && error != EINTR) {
      log_warning("cannot accept a connection: " + std::generic_category().message(error));
      co_await sleep_for(Duration(100));
    }
  }
}

}  // namespace structcache::server
