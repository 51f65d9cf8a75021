#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "config/values/address.hpp"
#include "server/net/clock.hpp"
#include "server/net/task.hpp"
#include "server/net/tls.hpp"

namespace structcache::server {

// A TCP connection on the current loop, with or without TLS. One task may read while another
// writes. Operations throw NetError, and the stream must outlive them.
class Stream {
 public:
  // Not yet connected.
  Stream();
  // Takes over a socket that a Listener has accepted.
  Stream(int socket, bool is_ipv6);
  Stream(Stream&& other) noexcept;
  Stream& operator=(Stream&& other) noexcept;
  ~Stream();

  Task<> connect(config::Address address, std::uint16_t port);
  Task<> start_tls_as_server(const TlsContext& context);
  Task<> start_tls_as_client(const TlsContext& context, std::string host);

  // Operations fail once nothing has moved, either way, for this long. Earlier writes move for as
  // long as the peer acknowledges them.
  void limit_silence(Duration time);
  // Neither of the two is silent while the other's writes move. A stream has one such partner.
  void share_silence_with(Stream& other);
  // Operations fail once this much time has passed, whatever moves. Each limit ends the other.
  void limit_time(Duration time);

  // Operations also fail once `is_hopeless` says so. It is asked several times a second while they
  // wait, and is told how long nothing has moved.
  void give_up_when(std::function<bool(Duration)> is_hopeless);

  // Gives 0 when the peer has finished writing.
  Task<std::size_t> read(std::span<char> into);
  // Sends all the parts, in one system call where they fit.
  Task<> write(std::string_view first, std::string_view second = {}, std::string_view third = {},
               std::string_view fourth = {});
  // Tells the peer that nothing more will come. Reading goes on.
  Task<> finish_writing();

  // Whether the peer has neither sent anything nor closed.
  bool is_quiet() const;
  bool is_tls() const;
  bool is_open() const;

  // Makes the operations under way fail, and leaves the connection open.
  void interrupt();
  // Resets the connection if a write has not finished.
  void close();
  // Closes so that the peer sees an error, and cannot take what it got for the whole.
  void reset();

  // Once closed in mid-write: how many of the bytes given to `write` never reached the peer.
  std::uint64_t lost_bytes() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace structcache::server
