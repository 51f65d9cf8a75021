#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

struct ssl_ctx_st;
struct ssl_st;

namespace structcache::server {

// What the TLS connections of one side share. The factories throw std::runtime_error.
class TlsContext {
 public:
  // Trusts the system's authorities, and those in `ca_file` unless that is empty.
  static TlsContext for_client(const std::string& ca_file);
  static TlsContext for_server(const std::string& certificate_file, const std::string& key_file);

  ssl_ctx_st* native() const { return context_.get(); }

 private:
  explicit TlsContext(ssl_ctx_st* context);

  std::shared_ptr<ssl_ctx_st> context_;
};

// TLS over a non-blocking socket. A step that cannot go on says what to wait for, and is then
// repeated. It is not asio::ssl::stream, which cannot end one direction while it reads the other.
// Steps throw NetError.
class TlsSession {
 public:
  enum class Wait { nothing, readable, writable };

  struct Step {
    Wait wait = Wait::nothing;
    std::size_t bytes = 0;
  };

  // The server's side.
  TlsSession(const TlsContext& context, int socket);
  // The client's side, which accepts only a certificate for `host`.
  TlsSession(const TlsContext& context, int socket, std::string host);

  Step shake_hands();
  // Gives no bytes at the peer's close_notify. Any other end is an error.
  Step read(std::span<char> into);
  Step write(std::string_view bytes);
  Step send_close_notify();

  bool has_unread_bytes() const;

 private:
  Step judge(int result, std::size_t bytes);

  std::unique_ptr<ssl_st, void (*)(ssl_st*)> session_;
};

}  // namespace structcache::server
