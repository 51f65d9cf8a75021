#pragma once

// The Asio side of an event loop. Only this folder includes it, as Asio is slow to compile.

#include <vector>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/intrusive/list.hpp>

#include "config/values/address.hpp"
#include "server/net/clock.hpp"
#include "server/net/loop.hpp"

namespace structcache::server {

namespace asio = boost::asio;
using ErrorCode = boost::system::error_code;
using Executor = asio::io_context::executor_type;
using Socket = asio::basic_stream_socket<asio::ip::tcp, Executor>;
using Timer = asio::steady_timer::rebind_executor<Executor>::other;

// A socket that its loop looks after. The loop checks all deadlines on each tick, so that a read or
// write costs no timer call.
class Watched : public boost::intrusive::list_base_hook<
                    boost::intrusive::link_mode<boost::intrusive::auto_unlink>> {
 public:
  virtual void check_deadline(Duration now) = 0;
  virtual void close() = 0;

 protected:
  ~Watched() = default;
};

struct Loop::State {
  // Throws NetError once the loop is stopping.
  void watch(Watched& socket);

  // Other threads only post, so sockets need no locks.
  asio::io_context io{BOOST_ASIO_CONCURRENCY_HINT_UNSAFE_IO};
  Timer ticker{io.get_executor()};
  boost::intrusive::list<Watched, boost::intrusive::constant_time_size<false>> sockets;
  std::vector<std::function<bool()>> tick_actions;  // each says whether it is finished
  bool stopping = false;
};

// Awaits an Asio operation, which `start` begins with the handler that it is given.
template <typename Start>
class Operation : public std::suspend_always {
 public:
  explicit Operation(Start start) : start_(std::move(start)) {}

  void await_suspend(std::coroutine_handle<> caller) {
    start_([this, caller](ErrorCode code = {}, std::size_t count = 0) {
      error = code;
      bytes = count;
      caller.resume();
    });
  }

  ErrorCode error;
  std::size_t bytes = 0;

 private:
  Start start_;
};

inline asio::ip::address to_asio(const config::Address& address) {
  const asio::ip::address_v6 v6(address.bytes);
  if (address.is_v4()) return asio::ip::make_address_v4(asio::ip::v4_mapped, v6);
  return v6;
}

inline config::Address from_asio(const asio::ip::address& address) {
  if (address.is_v4()) return config::Address::from_v4(address.to_v4().to_bytes());
  return {address.to_v6().to_bytes()};
}

}  // namespace structcache::server
