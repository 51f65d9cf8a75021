#pragma once

#include <string>
#include <vector>

#include "tests/e2e/support/socket.hpp"

// HTTP as the tests speak it. It shares no code with the product.

namespace structcache::e2e {

// Each as in "Name: value".
using Headers = std::vector<std::string>;

// A request or response that has been read.
struct Message {
  std::string method() const { return word(0); }
  std::string target() const { return word(1); }
  int status() const { return start_line.empty() ? 0 : std::stoi(word(1)); }
  // All values under this name, joined by commas.
  std::string header(std::string_view name) const;
  bool has(std::string_view name) const;
  // `hit`, `derived`, or the reason after `fwd=`, from the last member of Cache-Status.
  std::string cache() const;
  // From a problem's body.
  std::string detail() const;

  std::string word(std::size_t index) const;

  std::string start_line;  // empty if the connection ended first
  Headers headers;
  std::string body;
  bool is_whole = false;
};

Message read_head(Socket& socket);
void read_body(Socket& socket, Message& message);
Message read_message(Socket& socket);

// `start_line`, the headers and the empty line.
std::string head_text(const std::string& start_line, const Headers& headers);
std::string request_text(const std::string& method, const std::string& target, Headers headers = {},
                         const std::string& body = "");
std::string response_text(int status, Headers headers = {}, const std::string& body = "");
std::string chunk(const std::string& bytes);

// The time this many seconds from now, as an HTTP date.
std::string http_date(int seconds_from_now);

}  // namespace structcache::e2e
