#include "server/report/access_log.hpp"

#include <spdlog/async.h>
#include <spdlog/sinks/basic_file_sink.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "server/http/reply.hpp"

namespace structcache::server {

struct AccessLog::State {
  std::shared_ptr<spdlog::details::thread_pool> thread;
  std::shared_ptr<spdlog::logger> logger;
  std::atomic<bool> needs_flush = false;
};

AccessLog::AccessLog(const std::string& destination) {
  constexpr std::size_t max_waiting_lines = 8192;
  if (destination == "off") return;
  spdlog::sink_ptr sink;
  try {
    if (destination == "stdout") {
      sink = std::make_shared<spdlog::sinks::stdout_sink_st>();
    } else {
      sink = std::make_shared<spdlog::sinks::basic_file_sink_st>(destination);
    }
  } catch (const spdlog::spdlog_ex& error) {
    throw std::runtime_error(std::string("cannot use log.access: ") + error.what());
  }
  state_ = std::make_unique<State>();
  state_->thread = std::make_shared<spdlog::details::thread_pool>(max_waiting_lines, 1);
  state_->logger = std::make_shared<spdlog::async_logger>(
      "access", sink, state_->thread, spdlog::async_overflow_policy::overrun_oldest);
  state_->logger->set_pattern(R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ",%v})",
                              spdlog::pattern_time_type::utc);
}

AccessLog::~AccessLog() = default;

void AccessLog::write(const AccessRecord& record) {
  const auto member = [](std::string_view name, std::string_view text) {
    return text.empty() ? std::string() : fmt::format(R"(,"{}":{})", name, json_string(text));
  };
  const auto microseconds = record.time.count();
  state_->logger->info(R"("client":"{}"{}{}{},"status":{},"bytes":{},"cache":"{}","ms":{}.{:03}{})",
                       record.client.text(), member("method", record.method),
                       member("url", without_credentials(record.target)),
                       member("xpath", record.xpath), record.status, record.bytes, record.cache,
                       microseconds / 1000, microseconds % 1000, member("error", record.error));
  state_->needs_flush.store(true, std::memory_order_relaxed);
}

void AccessLog::flush() {
  if (state_ && state_->needs_flush.exchange(false)) state_->logger->flush();
}

std::uint64_t AccessLog::dropped_lines() const {
  return state_ ? state_->thread->overrun_counter() : 0;
}

std::string without_credentials(std::string_view target) {
  const auto before_query = target.substr(0, target.find('?'));
  const auto scheme_end = before_query.find("://");
  const auto start = scheme_end == std::string_view::npos ? 0 : scheme_end + 3;
  const auto authority = before_query.substr(start, before_query.find('/', start) - start);
  const auto at = authority.rfind('@');
  if (at == std::string_view::npos) return std::string(target);
  return fmt::format("{}***{}", target.substr(0, start), target.substr(start + at));
}

}  // namespace structcache::server
