#pragma once

#include "server/http/body_stream.hpp"
#include "server/http/wire.hpp"
#include "server/net/error.hpp"

namespace structcache::server {

// The content of a client's request. It shares the connection, since an upload may outlast its
// reply.
class RequestContent final : public BodyStream {
 public:
  RequestContent(std::shared_ptr<Wire> wire, std::optional<std::uint64_t> length)
      : wire_(std::move(wire)), length_(length) {}

  std::optional<std::uint64_t> length() const override { return length_; }
  Task<std::string_view> next() override;
  bool has_news() const override { return wire_->has_unread_bytes(); }
  void cancel() override;

 private:
  std::shared_ptr<Wire> wire_;
  std::optional<std::uint64_t> length_;
  bool is_cancelled_ = false;
};

}  // namespace structcache::server
