#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "core/http/message.hpp"

namespace structcache::server {

// What a message's head says about its content and its connection.
struct Framing {
  std::optional<std::uint64_t> length;
  bool is_http_1_0 = false;
  bool keep_alive = false;
};

struct IncomingRequest {
  core::RequestHead head;
  Framing framing;
};

struct IncomingResponse {
  core::ResponseHead head;
  Framing framing;
};

// Reads the HTTP/1 messages of one connection, and refuses any whose framing could be read in two
// ways (RFC 9112 §6). A request must be well-formed; a response may be untidy. Throws a Problem:
// 400 for a request, 502 for a response.
class Parser {
 public:
  struct Content {
    std::size_t consumed = 0;
    std::string_view bytes;  // within the input
  };

  Parser();
  ~Parser();

  // `head` runs from the start line to the empty line.
  IncomingRequest start_request(std::string_view head);
  IncomingResponse start_response(std::string_view head, bool expects_no_content);

  // Takes what it can of `input`, which it may overwrite in joining chunks.
  Content take_content(std::string_view input);
  // For when the peer has finished writing.
  void take_end();

  // Throws the Problem for a message with this defect.
  [[noreturn]] void refuse(std::string_view defect) const;

  // Whether the whole message has been taken.
  bool is_done() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

// The length of the head that `bytes` start with, once all of it is there.
std::optional<std::size_t> head_length(std::string_view bytes);

// As in "Not Found"; empty for an unknown status.
std::string_view reason_phrase(int status);

}  // namespace structcache::server
