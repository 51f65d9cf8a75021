#pragma once

#include "server/disk/tier.hpp"

namespace structcache::server::disk_tier {

// Passes content on, no faster than it is written. If that fails, it only passes it on.
class Spool : public BodyStream {
 public:
  Spool(std::shared_ptr<Tier> tier, Tier::Arrival& arrival, std::shared_ptr<BodyStream> content);
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;
  ~Spool() override { give_up(); }

  std::optional<std::uint64_t> length() const override { return length_; }
  Task<std::string_view> next() override;
  bool has_news() const override { return content_->has_news(); }
  core::Bytes kept() const override { return content_->kept(); }
  void cancel() override { content_->cancel(); }

 private:
  Task<> copy(std::string_view bytes);
  Task<bool> write(std::size_t size);
  bool may_go_on() const;
  void give_up();

  const std::shared_ptr<Tier> tier_;
  const std::shared_ptr<BodyStream> content_;
  const std::optional<std::uint64_t> length_;
  Tier::Arrival* arrival_;  // null once the copy has ended, for better or worse
  std::shared_ptr<BodyWriter> writer_;
  std::string unwritten_;
  std::uint64_t received_ = 0;
};

}  // namespace structcache::server::disk_tier
