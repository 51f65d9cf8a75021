#include "server/report/access_log.hpp"

#include <mutex>
#include <optional>
#include <shared_mutex>
#include <system_error>

#include <spdlog/logger.h>

#include "server/log/log_thread.hpp"

namespace structcache::server {
namespace {

struct AccessFormat {
  const char* pattern;  // spdlog's, which adds the time on its own thread
  std::string (*rest)(const AccessRecord&);
};

AccessFormat access_format_named(std::string_view name) {
  if (name == "json") return {R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ",%v})", json_members};
  if (name == "squid") return {"%E.%e %v", squid_fields};
  throw std::runtime_error("cannot use log.format: it must be json or squid");
}

}  // namespace

// A waiting line keeps its logger alive, and all loggers share the thread. So a file is whole
// before the next gets its first line, even if both are the same.
struct AccessLog::State {
  std::shared_mutex mutex;
  std::optional<LogThread> thread;         // none until the log is first on
  std::shared_ptr<spdlog::logger> logger;  // null while it is off
  AccessFormat format{};
  std::atomic<bool> needs_flush = false;
};

AccessLog::AccessLog(const std::string& destination, std::string_view format)
    : state_(std::make_unique<State>()) {
  reopen(destination, format);
}

AccessLog::~AccessLog() = default;

void AccessLog::reopen(const std::string& destination, std::string_view format) {
  constexpr std::size_t max_waiting_lines = 8192;
  const auto next_format = access_format_named(format);

  const std::unique_lock lock(state_->mutex);
  std::shared_ptr<spdlog::logger> logger;
  if (destination != "off") {
    if (!state_->thread) state_->thread.emplace(max_waiting_lines);
    try {
      logger = state_->thread->open(destination, next_format.pattern);
    } catch (const std::system_error& error) {
      throw std::runtime_error(std::string("cannot use log.access: ") + error.what());
    }
  }
  if (state_->logger) state_->logger->flush();
  state_->logger = logger;
  state_->format = next_format;
  is_on_ = logger != nullptr;
}

void AccessLog::write(const AccessRecord& record) {
  const std::shared_lock lock(state_->mutex);
  if (!state_->logger) return;
  state_->logger->info(state_->format.rest(record));
  state_->needs_flush.store(true, std::memory_order_relaxed);
}

void AccessLog::flush() {
  if (!state_->needs_flush.exchange(false)) return;
  const std::shared_lock lock(state_->mutex);
  if (state_->logger) state_->logger->flush();
}

std::uint64_t AccessLog::dropped_lines() const {
  const std::shared_lock lock(state_->mutex);
  return state_->thread ? state_->thread->dropped_lines() : 0;
}

}  // namespace structcache::server
