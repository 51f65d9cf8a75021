#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "tests/e2e/support/certificate.hpp"

struct ssl_st;

namespace structcache::e2e {

// A blocking connection on loopback. A wait that takes far too long throws, and so fails its test.
class Socket {
 public:
  explicit Socket(int descriptor);
  static Socket to(std::uint16_t port);
  Socket(Socket&& other) noexcept;
  ~Socket();

  // Each returns whether the handshake succeeded.
  bool connect_tls(const Certificate& trusted);
  bool accept_tls(const Certificate& own);
  // The name that the client asked for in its handshake.
  std::string requested_name() const;

  // False if the peer has gone.
  bool send(std::string_view bytes);
  // Over TLS, with close_notify.
  void finish_sending();
  // Ends the connection both ways, without close_notify. Any thread may call it.
  void hang_up() const;

  // These give less than was asked for only at the end of the input.
  std::string read(std::size_t size);
  std::string read_through(std::string_view ending);
  std::string read_to_end() { return read(std::string::npos); }

  bool was_reset() const { return was_reset_; }

 private:
  bool read_more();
  std::string take(std::size_t size);

  int descriptor_;
  std::shared_ptr<ssl_st> tls_;
  std::string unread_;
  bool was_reset_ = false;
};

}  // namespace structcache::e2e
