#include "server/commands/progress.hpp"

#include <iostream>

#include <fmt/format.h>
#include <unistd.h>

namespace structcache::server {
namespace {

// Compressed, that may be a hundred megabytes of text.
constexpr std::uint64_t least_shown_bytes = 4 << 20;

constexpr Duration progress_interval{100};
constexpr std::string_view wiped_line = "\r\x1B[K";

}  // namespace

Progress::Progress() : is_terminal_(isatty(STDERR_FILENO) != 0) {}

void Progress::note(std::uint64_t bytes, std::optional<std::uint64_t> length) {
  if (!is_terminal_ || bytes < least_shown_bytes) return;
  if (since_shown_ && since_shown_->elapsed() < progress_interval) return;
  since_shown_.emplace();
  auto line = fmt::format("{}structcache: read {} MiB", wiped_line, bytes >> 20);
  if (length >= bytes) line += fmt::format(" of {} ({}%)", *length >> 20, bytes * 100 / *length);
  std::cerr << line << std::flush;
}

void Progress::wipe() {
  if (since_shown_) std::cerr << wiped_line << std::flush;
  since_shown_.reset();
}

}  // namespace structcache::server
