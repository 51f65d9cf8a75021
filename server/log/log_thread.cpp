#include "server/log/log_thread.hpp"

#include <filesystem>
#include <future>
#include <system_error>
#include <thread>

#include <fcntl.h>
#include <poll.h>
#include <spdlog/async.h>
#include <spdlog/details/null_mutex.h>
#include <spdlog/sinks/base_sink.h>
#include <sys/stat.h>
#include <unistd.h>

#include "server/log/log.hpp"

namespace structcache::server {
namespace {

using LogTime = std::chrono::steady_clock::time_point;

int open_log_file(const std::filesystem::path& path) {
  std::error_code shown_by_open;
  std::filesystem::create_directories(path.parent_path(), shown_by_open);
  constexpr int flags = O_CREAT | O_APPEND | O_CLOEXEC | O_NONBLOCK;
  int descriptor = ::open(path.c_str(), O_WRONLY | flags, 0666);
  // A named pipe whose reader has yet to come opens only for reading too.
  if (descriptor < 0 && errno == ENXIO) descriptor = ::open(path.c_str(), O_RDWR | flags, 0666);
  if (descriptor < 0) throw std::system_error(errno, std::generic_category(), path);
  return descriptor;
}

// Unlike spdlog's own sinks it uses no stdio, whose locks a stuck write would hold against `exit`.
class DescriptorSink final : public spdlog::sinks::base_sink<spdlog::details::null_mutex> {
 public:
  DescriptorSink(std::string destination, std::shared_ptr<std::atomic<LogTime>> waiting_since)
      : name_(std::move(destination)), waiting_since_(std::move(waiting_since)) {
    if (name_ == "stdout") descriptor_ = STDOUT_FILENO;
    if (name_ == "stderr") descriptor_ = STDERR_FILENO;
    is_own_ = descriptor_ < 0;
    if (is_own_) descriptor_ = open_log_file(name_);
    struct stat status{};
    is_on_disk_ = fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
  }

  ~DescriptorSink() override {
    write_pending();
    if (is_own_) ::close(descriptor_);
  }

 private:
  void sink_it_(const spdlog::details::log_msg& message) override {
    constexpr std::size_t batch_size = 16384;
    formatter_->format(message, pending_);
    if (!is_own_ || !is_on_disk_ || pending_.size() >= batch_size) write_pending();
  }

  void flush_() override { write_pending(); }

  void write_pending() {
    if (pending_.size() == 0) return;
    if (!is_on_disk_) *waiting_since_ = LogTime::clock::now();
    const int error = write_all({pending_.data(), pending_.size()});
    *waiting_since_ = LogTime::max();
    pending_.clear();
    if (std::exchange(last_error_, error) == 0 && error != 0 && is_on_disk_ && name_ != "stderr") {
      log_warning("cannot write to " + name_ + ": " + std::generic_category().message(error));
    }
  }

  // Gives the error's number, or 0.
  int write_all(std::string_view bytes) const {
    while (!bytes.empty()) {
      const auto written = ::write(descriptor_, bytes.data(), bytes.size());
      if (written >= 0) {
        bytes.remove_prefix(written);
      } else if (errno == EAGAIN) {
        pollfd writable{descriptor_, POLLOUT};
        poll(&writable, 1, -1);
      } else if (errno != EINTR) {
        return errno;
      }
    }
    return 0;
  }

  std::string name_;
  std::shared_ptr<std::atomic<LogTime>> waiting_since_;
  int descriptor_ = -1;
  bool is_own_ = false;
  bool is_on_disk_ = false;
  int last_error_ = 0;
  spdlog::memory_buf_t pending_;
};

}  // namespace

LogThread::LogThread(std::size_t max_waiting_lines)
    : pool_(std::make_shared<spdlog::details::thread_pool>(max_waiting_lines, 1)),
      waits_for_reader_since_(std::make_shared<std::atomic<LogTime>>(LogTime::max())) {}

// A pool's end waits for its thread, and a write cannot be cancelled. So another thread ends the
// pool, and both can be left behind.
LogThread::~LogThread() {
  constexpr auto patience_with_reader = std::chrono::seconds(1);
  constexpr auto patience_in_all = std::chrono::seconds(10);
  try {
    std::packaged_task<void()> end_pool([pool = std::move(pool_)]() mutable { pool.reset(); });
    const auto ended = end_pool.get_future();
    std::thread ending(std::move(end_pool));
    const auto start = LogTime::clock::now();
    while (ended.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
      const auto now = LogTime::clock::now();
      const auto stuck_since = std::max(start, waits_for_reader_since_->load());
      if (stuck_since <= now - patience_with_reader || start <= now - patience_in_all) {
        ending.detach();
        return;
      }
    }
    ending.join();
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the pool has ended in place
  }
}

std::shared_ptr<spdlog::logger> LogThread::open(const std::string& destination,
                                                const std::string& pattern) {
  auto logger = std::make_shared<spdlog::async_logger>(
      destination, std::make_shared<DescriptorSink>(destination, waits_for_reader_since_), pool_,
      spdlog::async_overflow_policy::overrun_oldest);
  logger->set_pattern(pattern, spdlog::pattern_time_type::utc);
  return logger;
}

std::size_t LogThread::dropped_lines() const {
  return pool_->overrun_counter();
}

}  // namespace structcache::server
