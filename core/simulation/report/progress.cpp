#include "core/simulation/report/progress.hpp"

#include <ostream>

namespace structcache::core::simulation {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";

}  // namespace

Progress::~Progress() {
  if (style_ == Style::terminal) out_ << erase_line << std::flush;
}

void Progress::begin_step(std::string_view description) {
  if (style_ == Style::silent) return;
  if (style_ == Style::terminal) out_ << erase_line;
  out_ << '[' << ++begun_ << '/' << steps_ << "] " << description
       << (style_ == Style::lines ? "\n" : "") << std::flush;
}

}  // namespace structcache::core::simulation
