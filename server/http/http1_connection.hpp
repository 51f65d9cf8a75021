#pragma once

#include "server/http/parser.hpp"
#include "server/http/read_buffer.hpp"
#include "server/net/stream.hpp"

namespace structcache::server {

struct HeadLimits {
  std::size_t target = 0;
  std::size_t fields = 0;
};

// A connection that carries HTTP/1 messages, from a client or from an origin. Reading throws
// NetError, or a Problem if the message is at fault.
class Http1Connection {
 public:
  explicit Http1Connection(Stream stream) : stream_(std::move(stream)) {}

  Stream& stream() { return stream_; }

  // Waits for the first byte of a message. False if the peer finishes instead.
  Task<bool> await_message();

  Task<IncomingRequest> read_request(HeadLimits limits);
  Task<IncomingResponse> read_response(bool expects_no_content);

  // The next bytes of the message's content; none at its end.
  Task<core::Bytes> read_content();
  bool is_message_done() const { return parser_.is_done(); }

  // Whatever comes next, once the connection has stopped speaking HTTP; none at its end. The bytes
  // last until the next read.
  Task<std::string_view> read_raw();

  bool has_unread_bytes() const { return !buffer_.empty(); }

 private:
  Task<bool> read_more();

  Stream stream_;
  ReadBuffer buffer_;
  Parser parser_;
};

}  // namespace structcache::server
