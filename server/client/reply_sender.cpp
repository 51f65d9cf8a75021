#include "server/client/reply_sender.hpp"

#include "server/http/writing.hpp"

namespace structcache::server {

ReplySender::ReplySender(Http1Connection& connection, Exchange& exchange, Reply reply,
                         bool may_keep_alive)
    : connection_(connection),
      exchange_(exchange),
      reply_(std::move(reply)),
      head_(start_head(reply_.head)),
      has_content_(core::has_content(reply_.head.status) && exchange.request.head.method != "HEAD"),
      keeps_alive_(may_keep_alive) {
  const bool is_http_1_0 = exchange.request.framing.is_http_1_0;
  const auto length = reply_.stream ? reply_.stream->length() : reply_.body.size();
  if (length && core::has_content(reply_.head.status)) {
    add_framing(head_, length);
  } else if (has_content_ && !is_http_1_0) {
    add_framing(head_, std::nullopt);
    is_chunked_ = true;
  } else if (has_content_) {
    keeps_alive_ = false;
  }
  if (!keeps_alive_) head_ += "Connection: close\r\n";
  if (keeps_alive_ && is_http_1_0) head_ += "Connection: keep-alive\r\n";
  head_ += end_of_head;
}

Task<> ReplySender::send() {
  if (has_content_ && reply_.stream) return send_stream();
  const auto body = has_content_ ? reply_.body.view() : "";
  exchange_.bytes_sent = body.size();
  return connection_.stream().write(head_, body);
}

Task<> ReplySender::send_stream() {
  auto& stream = connection_.stream();
  auto& content = *reply_.stream;
  try {
    std::string_view head = head_;
    if (!content.has_news()) co_await stream.write(std::exchange(head, ""));
    for (bool has_more = true; has_more;) {
      const auto bytes = co_await content.next();
      exchange_.bytes_sent += bytes.size();
      has_more = !bytes.empty();
      co_await write_content(stream, std::exchange(head, ""), bytes.view(), is_chunked_);
    }
  } catch (const std::exception&) {
    // Where the close marks the end, only a reset shows that this was not the end.
    if (!is_chunked_ && !content.length()) stream.reset();
    throw;
  }
}

}  // namespace structcache::server
