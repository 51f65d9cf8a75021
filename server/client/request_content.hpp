#pragma once

#include "server/http/body_stream.hpp"
#include "server/http/http1_connection.hpp"
#include "server/net/error.hpp"

namespace structcache::server {

// The content of a client's request. It shares the connection, since an upload may outlast its
// reply.
class RequestContent final : public BodyStream {
 public:
  RequestContent(std::shared_ptr<Http1Connection> connection, std::optional<std::uint64_t> length)
      : connection_(std::move(connection)), length_(length) {}

  std::optional<std::uint64_t> length() const override { return length_; }
  Task<core::Bytes> next() override;
  bool has_news() const override { return connection_->has_unread_bytes(); }
  void cancel() override;

 private:
  std::shared_ptr<Http1Connection> connection_;
  std::optional<std::uint64_t> length_;
  bool is_cancelled_ = false;
};

}  // namespace structcache::server
