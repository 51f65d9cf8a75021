#include "server/http/writing.hpp"

#include <fmt/format.h>

#include "server/http/parser.hpp"

namespace structcache::server {
namespace {

void add_number(std::string& text, std::uint64_t number) {
  const fmt::format_int digits(number);
  text.append(digits.data(), digits.size());
}

}  // namespace

std::string start_head(const core::ResponseHead& response) {
  constexpr std::size_t room_for_other_lines = 160;
  std::string head;
  head.reserve(response.fields.block().size() + room_for_other_lines);
  head += "HTTP/1.1 ";
  add_number(head, response.status);
  head += ' ';
  head += reason_phrase(response.status);
  head += "\r\n";
  head += response.fields.block();
  // RFC 9110 §7.8.
  if (response.status == 101 || (response.status == 426 && response.fields.has("Upgrade")))
    head += "Connection: upgrade\r\n";
  return head;
}

void add_framing(std::string& head, std::optional<std::uint64_t> length) {
  if (!length) {
    head += "Transfer-Encoding: chunked\r\n";
    return;
  }
  head += "Content-Length: ";
  add_number(head, *length);
  head += "\r\n";
}

Task<> write_content(Stream& stream, std::string_view head, std::string_view bytes, bool chunked) {
  if (chunked) {
    const auto size_line = fmt::format("{:x}\r\n", bytes.size());
    co_await stream.write(head, size_line, bytes, "\r\n");
  } else if (!head.empty() || !bytes.empty()) {
    co_await stream.write(head, bytes);
  }
}

}  // namespace structcache::server
