#include "server/http/http1_connection.hpp"

#include <fmt/format.h>

#include "config/values/units.hpp"
#include "server/http/problem.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t max_response_head = 128 << 10;
constexpr std::size_t max_chunk_framing = 32 << 10;

// Judges as much of a request's head as has arrived.
void check_head_so_far(std::string_view head, HeadLimits limits) {
  constexpr std::size_t longest_method_and_version = 64;
  if (!head.empty() && (head.front() < '!' || head.front() > '~')) {
    throw Problem(problems::bad_request, "This is not HTTP. Is the client using TLS on this port?");
  }
  if (head.size() <= std::min(limits.target, limits.fields)) return;

  const auto line = head.substr(0, head.find('\n'));
  const auto after_method = line.substr(line.find(' ') + 1);
  if (std::min(after_method.find(' '), after_method.size()) > limits.target ||
      line.size() > limits.target + longest_method_and_version) {
    throw Problem(problems::target_too_long,
                  fmt::format("The request target is longer than {} (limits.target).",
                              config::format_size(limits.target)));
  }
  if (head.size() - line.size() > limits.fields) {
    throw Problem(problems::head_too_large,
                  fmt::format("The header section is larger than {} (limits.headers).",
                              config::format_size(limits.fields)));
  }
}

}  // namespace

Task<bool> Http1Connection::read_more() {
  const auto count = co_await stream_.read(buffer_.room());
  buffer_.commit(count);
  co_return count > 0;
}

Task<bool> Http1Connection::await_message() {
  buffer_.shrink();
  while (true) {
    // Empty lines before a message mean nothing (RFC 9112 §2.2).
    while (buffer_.bytes().starts_with('\r') || buffer_.bytes().starts_with('\n')) {
      buffer_.consume(1);
    }
    if (!buffer_.empty()) co_return true;
    const auto count = co_await stream_.read(buffer_.room());
    if (count == 0) co_return false;
    buffer_.commit(count);
  }
}

Task<IncomingRequest> Http1Connection::read_request(HeadLimits limits) {
  while (true) {
    const auto length = head_length(buffer_.bytes());
    const auto head = buffer_.bytes().substr(0, length.value_or(std::string_view::npos));
    check_head_so_far(head, limits);
    if (length) {
      buffer_.consume(*length);
      co_return parser_.start_request(head);
    }
    const bool is_open = co_await read_more();
    if (!is_open) throw Problem(problems::bad_request, "The request ends within its head.");
  }
}

Task<IncomingResponse> Http1Connection::read_response(bool expects_no_content) {
  while (true) {
    const auto bytes = buffer_.bytes();
    if (!std::string_view("HTTP/").starts_with(bytes.substr(0, 5))) {
      throw Problem(problems::bad_response, "The origin does not answer in HTTP/1.");
    }
    const auto length = head_length(bytes);
    if (length.value_or(bytes.size()) > max_response_head) {
      throw Problem(problems::bad_response, "The origin's header section is larger than " +
                                                config::format_size(max_response_head) + ".");
    }
    if (length) {
      buffer_.consume(*length);
      co_return parser_.start_response(bytes.substr(0, *length), expects_no_content);
    }
    const bool is_open = co_await read_more();
    if (!is_open) {
      throw Problem(problems::cut_response, "The origin closed the connection before it answered.");
    }
  }
}

Task<core::Bytes> Http1Connection::read_content() {
  while (!parser_.is_done()) {
    if (!buffer_.empty()) {
      const auto content = parser_.take_content(buffer_.bytes());
      buffer_.consume(content.consumed);
      if (!content.bytes.empty()) co_return buffer_.share(content.bytes);
      if (content.consumed > 0) continue;
    }
    if (buffer_.bytes().size() > max_chunk_framing) parser_.refuse("its chunk framing is too long");
    const bool is_open = co_await read_more();
    if (!is_open) parser_.take_end();
  }
  co_return core::Bytes();
}

Task<std::string_view> Http1Connection::read_raw() {
  if (buffer_.empty()) co_await read_more();
  const auto bytes = buffer_.bytes();
  buffer_.consume(bytes.size());
  co_return bytes;
}

}  // namespace structcache::server
