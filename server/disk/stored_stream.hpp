#pragma once

#include "server/disk/body_reader.hpp"
#include "server/disk/tier.hpp"

namespace structcache::server::disk_tier {

// Gives a stored body block by block. Throws a Problem on coming to a damaged one.
class StoredStream : public BodyStream {
 public:
  StoredStream(std::shared_ptr<Tier> tier, std::shared_ptr<BodyReader> reader,
               std::string first_block);
  StoredStream(const StoredStream&) = delete;
  StoredStream& operator=(const StoredStream&) = delete;
  ~StoredStream() override;

  std::optional<std::uint64_t> length() const override { return end_ - start_; }
  Task<std::string_view> next() override;
  bool has_news() const override { return true; }
  bool narrow(std::uint64_t offset, std::uint64_t length) override;

 private:
  Task<> fetch_block(std::size_t number);

  const std::shared_ptr<Tier> tier_;
  std::shared_ptr<BodyReader> reader_;
  std::string block_;
  std::size_t block_number_ = 0;
  std::uint64_t start_ = 0;
  std::uint64_t position_ = 0;
  std::uint64_t end_;
};

}  // namespace structcache::server::disk_tier
