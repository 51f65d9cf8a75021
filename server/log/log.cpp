#include "server/log/log.hpp"

#include <optional>

#include <spdlog/logger.h>

#include "server/log/log_thread.hpp"

namespace structcache::server {
namespace {

struct Diagnostics {
  std::optional<LogThread> thread;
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
  logger = thread.emplace(max_waiting_messages).open("stderr", "%Y-%m-%dT%H:%M:%S.%eZ %l: %v");
  set_log_level(level);
}

void set_log_level(std::string_view level) {
  if (const auto& logger = diagnostics().logger)
    logger->set_level(spdlog::level::from_str(std::string(level)));
}

void announce(std::string_view lines) {
  LogThread(2).open("stdout", "%v")->info(lines);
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
