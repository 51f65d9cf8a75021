#pragma once

#include "server/client/exchange.hpp"

namespace structcache::server {

// Frames and writes the reply of one exchange.
class ReplySender {
 public:
  // `may_keep_alive` is false if the connection is to close, whatever the reply is like.
  ReplySender(Http1Connection& connection, Exchange& exchange, Reply reply, bool may_keep_alive);

  // If the content is cut short, so is the connection, and this throws. The exchange's
  // `bytes_sent` then includes what the stream has lost.
  Task<> send();

  bool keeps_alive() const { return keeps_alive_; }

 private:
  Task<> send_stream();

  Http1Connection& connection_;
  Exchange& exchange_;
  Reply reply_;
  std::string head_;
  bool has_content_;
  bool is_chunked_ = false;
  bool keeps_alive_;
};

}  // namespace structcache::server
