#include "tests/e2e/support/socket.hpp"

#include <array>
#include <csignal>
#include <utility>

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <openssl/ssl.h>
#include <sys/socket.h>
#include <unistd.h>

namespace structcache::e2e {
namespace {

using Context = std::unique_ptr<SSL_CTX, void (*)(SSL_CTX*)>;

}  // namespace

Socket::Socket(int descriptor) : descriptor_(descriptor) {
  std::signal(SIGPIPE, SIG_IGN);
  const timeval patience{.tv_sec = 60};
  setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
  const int on = 1;
  setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
}

Socket Socket::to(std::uint16_t port) {
  Socket connection(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const sockaddr_in peer{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  if (connect(connection.descriptor_, reinterpret_cast<const sockaddr*>(&peer), sizeof peer) != 0) {
    throw std::runtime_error("cannot connect to port " + std::to_string(port));
  }
  return connection;
}

Socket::Socket(Socket&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)),
      tls_(std::move(other.tls_)),
      unread_(std::move(other.unread_)) {}

Socket::~Socket() {
  if (descriptor_ >= 0) close(descriptor_);
}

bool Socket::connect_tls(const Certificate& trusted) {
  const Context context(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
  SSL_CTX_load_verify_file(context.get(), trusted.file().c_str());
  SSL_CTX_set_verify(context.get(), SSL_VERIFY_PEER, nullptr);
  tls_.reset(SSL_new(context.get()), SSL_free);
  SSL_set_fd(tls_.get(), descriptor_);
  return SSL_connect(tls_.get()) == 1;
}

bool Socket::accept_tls(const Certificate& own) {
  const Context context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  SSL_CTX_use_certificate_chain_file(context.get(), own.file().c_str());
  SSL_CTX_use_PrivateKey_file(context.get(), own.key().c_str(), SSL_FILETYPE_PEM);
  tls_.reset(SSL_new(context.get()), SSL_free);
  SSL_set_fd(tls_.get(), descriptor_);
  return SSL_accept(tls_.get()) == 1;
}

std::string Socket::requested_name() const {
  const char* name = SSL_get_servername(tls_.get(), TLSEXT_NAMETYPE_host_name);
  return name ? name : "";
}

bool Socket::send(std::string_view bytes) {
  while (!bytes.empty()) {
    const auto sent = tls_ ? SSL_write(tls_.get(), bytes.data(), static_cast<int>(bytes.size()))
                           : ::send(descriptor_, bytes.data(), bytes.size(), 0);
    if (sent <= 0) return false;
    bytes.remove_prefix(sent);
  }
  return true;
}

void Socket::finish_sending() {
  if (tls_) SSL_shutdown(tls_.get());
  shutdown(descriptor_, SHUT_WR);
}

void Socket::hang_up() const {
  shutdown(descriptor_, SHUT_RDWR);
}

std::string Socket::read(std::size_t size) {
  while (unread_.size() < size && read_more()) {
  }
  return take(size);
}

std::string Socket::read_through(std::string_view ending) {
  while (unread_.find(ending) == std::string::npos) {
    if (!read_more()) return take(std::string::npos);
  }
  return take(unread_.find(ending) + ending.size());
}

bool Socket::read_more() {
  std::array<char, 65536> block;
  errno = 0;
  const auto count = tls_ ? SSL_read(tls_.get(), block.data(), block.size())
                          : recv(descriptor_, block.data(), block.size(), 0);
  if (count > 0) {
    unread_.append(block.data(), count);
    return true;
  }
  if (errno == EINTR) return true;
  if (errno == EAGAIN) throw std::runtime_error("the peer is silent");
  was_reset_ = was_reset_ || errno == ECONNRESET;
  return false;
}

std::string Socket::take(std::size_t size) {
  auto taken = unread_.substr(0, size);
  unread_.erase(0, size);
  return taken;
}

}  // namespace structcache::e2e
