#include "server/report/log.hpp"

#include <spdlog/async.h>
#include <spdlog/sinks/stdout_sinks.h>

namespace structcache::server {
namespace {

struct Diagnostics {
  std::shared_ptr<spdlog::details::thread_pool> thread;
  std::shared_ptr<spdlog::logger> logger;
};

Diagnostics& diagnostics() {
  static Diagnostics instance;
  return instance;
}

void log_at(spdlog::level::level_enum level, std::string_view message) {
  if (const auto& logger = diagnostics().logger) logger->log(level, message);
}

}  // namespace

void start_logging(std::string_view level) {
  constexpr std::size_t max_waiting_messages = 1024;
  auto& [thread, logger] = diagnostics();
  thread = std::make_shared<spdlog::details::thread_pool>(max_waiting_messages, 1);
  logger = std::make_shared<spdlog::async_logger>(
      "diagnostics", std::make_shared<spdlog::sinks::stderr_sink_st>(), thread,
      spdlog::async_overflow_policy::overrun_oldest);
  logger->set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %l: %v", spdlog::pattern_time_type::utc);
  set_log_level(level);
}

void set_log_level(std::string_view level) {
  if (const auto& logger = diagnostics().logger)
    logger->set_level(spdlog::level::from_str(std::string(level)));
}

void log_debug(std::string_view message) {
  log_at(spdlog::level::debug, message);
}

void log_info(std::string_view message) {
  log_at(spdlog::level::info, message);
}

void log_warning(std::string_view message) {
  log_at(spdlog::level::warn, message);
}

void log_error(std::string_view message) {
  log_at(spdlog::level::err, message);
}

}  // namespace structcache::server
