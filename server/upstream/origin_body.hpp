#pragma once

#include "server/http/body_stream.hpp"
#include "server/report/counters.hpp"
#include "server/upstream/pool.hpp"

namespace structcache::server {

// A request's content on its way up, which goes on while the response comes down.
struct Upload {
  bool is_complete = false;
  std::exception_ptr client_error;
};

// Sends `content` and notes in `upload` how that ended.
Task<> send_upload(std::shared_ptr<BodyStream> content, std::shared_ptr<Http1Connection> connection,
                   std::shared_ptr<Upload> upload);

// The content of an origin's response. When it is destroyed, its connection goes back to the pool
// if the exchange ended cleanly, and is closed otherwise.
class OriginBody final : public BodyStream {
 public:
  OriginBody(std::string origin, Link link, Pool& pool, Counters& counters);
  ~OriginBody() override;

  // For when the head has arrived. `upload` may be null.
  void begin(const Framing& framing, std::shared_ptr<const Upload> upload);
  // Keeps the pool alive, however long the content takes.
  void hold(std::shared_ptr<void> lease) { lease_ = std::move(lease); }
  void count_as(Counter counter) { counter_ = counter; }
  // Takes the connection away, for a tunnel.
  std::shared_ptr<Http1Connection> release() { return std::move(link_.connection); }

  std::optional<std::uint64_t> length() const override { return framing_.length; }
  Task<core::Bytes> next() override;
  bool has_news() const override;
  void cancel() override { link_.connection->stream().close(); }

 private:
  std::shared_ptr<void> lease_;
  Counter counter_ = Counter::origin_bytes;
  std::string origin_;
  Link link_;
  Pool& pool_;
  Counters& counters_;
  Framing framing_;
  std::shared_ptr<const Upload> upload_;
};

}  // namespace structcache::server
