#pragma once

#include "server/fetch/gap_fetch.hpp"
#include "server/report/outcome.hpp"

namespace structcache::server {

// Reads a body from wherever each block is: memory, the disk, a download, or the origin once more.
class BodyReader final : public BodyStream {
 public:
  // Null if the body can no longer be read from its start.
  static std::shared_ptr<BodyReader> open(const FetchContext& context, const Request& request,
                                          const Cached& cached);

  BodyReader(const FetchContext& context, std::shared_ptr<Body> body, Body::Cursor cursor);
  BodyReader(const BodyReader&) = delete;
  ~BodyReader() override { body_->detach(cursor_); }

  std::optional<std::uint64_t> length() const override;
  Task<core::Bytes> next() override;
  bool has_news() const override;
  bool narrow(std::uint64_t offset, std::uint64_t length) override;

  // Whether any of what it is to give is neither here nor on its way.
  bool lacks_blocks() const { return first_lacking().has_value(); }

  // Asks for the first of those, so that a change shows before any byte has been sent. Throws
  // ContentChanged, or another Problem if not even the first byte can be had.
  Task<> fetch_ahead(Outcome& outcome);

 private:
  // How a download that has some way to go has been getting on.
  struct Approach {
    Duration since{};
    std::uint64_t distance = 0;
  };

  std::optional<std::uint64_t> first_lacking() const;
  bool is_passing() const { return passing_ && position_ >= passing_from_; }
  Task<> await_download(Body::Step step);
  Task<> read_from_disk();
  Task<> fetch_missing();

  const std::shared_ptr<void> lease_;
  const FetchContext& context_;
  const std::shared_ptr<Body> body_;
  const Body::Cursor cursor_;
  std::shared_ptr<Arrival> arrival_;  // which others can find for as long as it is read
  std::optional<GapFetch> gaps_;      // if the body is resumable
  std::uint64_t begin_ = 0;
  std::uint64_t position_ = 0;
  std::uint64_t end_;

  core::Bytes ready_;                    // from the disk
  std::shared_ptr<BodyStream> passing_;  // from the origin, past the body
  std::uint64_t passing_from_ = 0;
  std::optional<Approach> approach_;
  int fruitless_fetches_ = 0;
  bool has_lost_file_ = false;
};

}  // namespace structcache::server
