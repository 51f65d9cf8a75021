#pragma once

#include <mutex>

#include "server/http/body_stream.hpp"
#include "server/net/wakeup.hpp"
#include "server/work/allowance.hpp"

namespace structcache::server {

// Content that one task collects in memory while any number of readers, on any loop and each at its
// own pace, follow it.
class Download {
 public:
  enum class State {
    running,
    complete,
    cut,        // the origin failed
    outgrown,   // too large to keep
    abandoned,  // every reader left
  };

  struct Progress {
    core::Bytes received;
    State state = State::running;
    std::exception_ptr error;  // why it was cut
  };

  // With a length, `memory` covers it all and the download cannot be outgrown.
  Download(std::optional<std::uint64_t> length, std::size_t max_bytes,
           std::unique_ptr<Allowance::Share> memory);

  std::optional<std::uint64_t> length() const { return length_; }

  // For the collecting task.

  // Always takes the bytes. Returns false if they pass the limit or the memory to spare.
  bool append(std::string_view bytes);
  // All that was appended, in memory of just that size.
  core::Bytes seal();
  // For when the store has taken the content over, and with it the cost.
  void release_memory() { memory_->release(); }
  void end(State state, std::exception_ptr error = nullptr);
  // Ends it if nobody reads any more.
  bool abandon_if_unread();

  // For readers.

  // False if it is too late, or if nothing has arrived for `patience`.
  bool add_reader(Duration patience = Duration::max());
  void remove_reader();
  Progress progress() const;
  // Waits until there are more than `size` bytes, or the end.
  Task<Progress> progress_beyond(std::size_t size);
  Task<bool> completes_within(Duration patience);

 private:
  void move_to_buffer_of(std::size_t capacity);

  const std::optional<std::uint64_t> length_;
  const std::size_t max_bytes_;
  const std::unique_ptr<Allowance::Share> memory_;
  // Readers never look past `progress_`, so the rest of the buffer is filled without the lock.
  core::Bytes buffer_;
  char* room_ = nullptr;  // where the buffer is written
  std::size_t size_ = 0;

  mutable std::mutex mutex_;
  Progress progress_;
  Duration last_arrival_ = uptime();
  std::size_t readers_ = 0;
  WaitList wanting_more_;
  WaitList wanting_all_;
};

// Reads a download from its start, as one of its counted readers.
class DownloadReader final : public BodyStream {
 public:
  // Where the collecting task leaves the origin's stream, if the download is outgrown.
  using Rest = std::shared_ptr<std::shared_ptr<BodyStream>>;

  // The caller has added the reader.
  DownloadReader(std::shared_ptr<Download> download, std::optional<std::uint64_t> length,
                 Rest rest = nullptr)
      : download_(std::move(download)), length_(length), rest_(std::move(rest)) {}
  ~DownloadReader() override;

  std::optional<std::uint64_t> length() const override { return length_; }
  Task<std::string_view> next() override;
  bool has_news() const override;
  core::Bytes kept() const override { return received_; }

 private:
  void leave();

  std::shared_ptr<Download> download_;  // null once it reads the rest
  std::optional<std::uint64_t> length_;
  Rest rest_;
  core::Bytes received_;
};

}  // namespace structcache::server
