#include "server/disk/stored_stream.hpp"

#include "server/http/problem.hpp"

namespace structcache::server::disk_tier {

StoredStream::StoredStream(std::shared_ptr<Tier> tier, std::shared_ptr<BodyReader> reader,
                           std::string first_block)
    : tier_(std::move(tier)),
      reader_(std::move(reader)),
      block_(std::move(first_block)),
      end_(reader_->length()) {}

// Closing a file that has been deleted meanwhile frees its blocks, which takes time.
StoredStream::~StoredStream() {
  tier_->changes().dispose_of(std::move(reader_));
}

Task<std::string_view> StoredStream::next() {
  if (position_ == end_) co_return std::string_view();
  if (position_ / block_size != block_number_) co_await fetch_block(position_ / block_size);
  const auto bytes = std::string_view(block_).substr(position_ % block_size, end_ - position_);
  position_ += bytes.size();
  co_return bytes;
}

bool StoredStream::narrow(std::uint64_t offset, std::uint64_t length) {
  const auto whole = end_ - start_;
  if (position_ != start_ || offset > whole || length > whole - offset) return false;
  start_ += offset;
  position_ = start_;
  end_ = start_ + length;
  return true;
}

Task<> StoredStream::fetch_block(std::size_t number) {
  std::optional<std::string> block;
  const std::function<void()> work = [&] { block = reader_->read_block(number); };
  co_await tier_->workers().run(work, Workers::Turn::next);
  if (!block) {
    throw Problem(problems::cut_response, "The copy in the disk cache is damaged. Ask again.");
  }
  block_ = std::move(*block);
  block_number_ = number;
}

}  // namespace structcache::server::disk_tier
