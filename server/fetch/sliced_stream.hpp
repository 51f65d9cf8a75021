#pragma once

#include <memory>

#include "server/http/body_stream.hpp"
#include "server/http/problem.hpp"

namespace structcache::server {

// Some of another stream's bytes.
class SlicedStream final : public BodyStream {
 public:
  SlicedStream(std::shared_ptr<BodyStream> source, std::uint64_t offset, std::uint64_t length)
      : source_(std::move(source)), unwanted_(offset), length_(length), left_(length) {}

  std::optional<std::uint64_t> length() const override { return length_; }
  bool has_news() const override { return left_ == 0 || (unwanted_ == 0 && source_->has_news()); }
  void cancel() override { source_->cancel(); }

  Task<core::Bytes> next() override {
    core::Bytes bytes;
    while (left_ > 0 && bytes.empty()) {
      const auto chunk = co_await source_->next();
      if (chunk.empty())
        throw Problem(problems::cut_response, "The origin sent less than it announced.");
      const auto skipped = std::min<std::uint64_t>(unwanted_, chunk.size());
      unwanted_ -= skipped;
      if (skipped < chunk.size()) bytes = chunk.slice(skipped, left_);
    }
    left_ -= bytes.size();
    co_return bytes;
  }

 private:
  const std::shared_ptr<BodyStream> source_;
  std::uint64_t unwanted_;
  const std::uint64_t length_;
  std::uint64_t left_;
};

}  // namespace structcache::server
