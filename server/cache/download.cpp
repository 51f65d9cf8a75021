#include "server/cache/download.hpp"

#include <algorithm>

namespace structcache::server {
namespace {

constexpr std::size_t largest_append = 256 << 10;

}  // namespace

Download::Download(std::optional<std::uint64_t> length, std::size_t max_bytes,
                   std::unique_ptr<Allowance::Share> memory)
    : length_(length), max_bytes_(max_bytes), memory_(std::move(memory)) {
  move_to_buffer_of(length.value_or(0));
}

bool Download::append(std::string_view bytes) {
  const auto needed = size_ + bytes.size();
  const bool has_room = needed <= max_bytes_ && memory_->grow_to(needed);
  if (needed > buffer_.size()) {
    // Pages cost memory only once they are written. So growing in leaps is free, and it avoids a
    // late copy, during which the content would be there twice.
    const bool is_last_leap = needed > max_bytes_ / 8;
    move_to_buffer_of(is_last_leap ? std::max(needed, max_bytes_) + largest_append : needed * 2);
  }
  std::ranges::copy(bytes, room_ + size_);
  size_ += bytes.size();
  // Whoever has the last byte may ask again at once, so `end` gives it out, after it is stored.
  if (size_ == length_) return true;

  const std::scoped_lock lock(mutex_);
  progress_.received = buffer_.slice(0, size_);
  last_arrival_ = uptime();
  wanting_more_.wake_all();
  return has_room;
}

core::Bytes Download::seal() {
  if (size_ < buffer_.size()) move_to_buffer_of(size_);
  return buffer_.slice(0, size_);
}

void Download::end(State state, std::exception_ptr error) {
  const std::scoped_lock lock(mutex_);
  progress_ = {buffer_.slice(0, size_), state, std::move(error)};
  wanting_more_.wake_all();
  wanting_all_.wake_all();
}

bool Download::abandon_if_unread() {
  const std::scoped_lock lock(mutex_);
  if (readers_ == 0) progress_.state = State::abandoned;
  return readers_ == 0;
}

bool Download::add_reader(Duration patience) {
  const std::scoped_lock lock(mutex_);
  const bool is_moving = progress_.state == State::running && uptime() - last_arrival_ <= patience;
  if (!is_moving && progress_.state != State::complete) return false;
  ++readers_;
  return true;
}

void Download::remove_reader() {
  const std::scoped_lock lock(mutex_);
  --readers_;
}

Download::Progress Download::progress() const {
  const std::scoped_lock lock(mutex_);
  return progress_;
}

Task<Download::Progress> Download::progress_beyond(std::size_t size) {
  std::unique_lock lock(mutex_);
  while (progress_.state == State::running && progress_.received.size() <= size) {
    const auto news = wanting_more_.add();
    lock.unlock();
    co_await news.wait();
    lock.lock();
  }
  co_return progress_;
}

Task<bool> Download::completes_within(Duration patience) {
  std::unique_lock lock(mutex_);
  if (progress_.state == State::running) {
    const auto ended = wanting_all_.add();
    lock.unlock();
    co_await ended.wait_for(patience);
    lock.lock();
  }
  co_return progress_.state == State::complete;
}

void Download::move_to_buffer_of(std::size_t capacity) {
  auto [buffer, room] = core::Bytes::blank(capacity);
  std::copy_n(room_, size_, room);
  buffer_ = std::move(buffer);
  room_ = room;
}

DownloadReader::~DownloadReader() {
  leave();
}

Task<std::string_view> DownloadReader::next() {
  if (download_) {
    const auto given = received_.size();
    auto progress = co_await download_->progress_beyond(given);
    received_ = std::move(progress.received);
    if (received_.size() > given || progress.state == Download::State::complete) {
      co_return received_.view().substr(given);
    }
    if (progress.error) std::rethrow_exception(progress.error);
    leave();
  }
  co_return co_await (*rest_)->next();
}

bool DownloadReader::has_news() const {
  if (!download_) return (*rest_)->has_news();
  const auto progress = download_->progress();
  return progress.received.size() > received_.size() || progress.state == Download::State::complete;
}

void DownloadReader::leave() {
  if (download_) download_->remove_reader();
  download_.reset();
  received_ = {};
}

}  // namespace structcache::server
