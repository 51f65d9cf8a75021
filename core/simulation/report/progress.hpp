#pragma once

#include <cstddef>
#include <iosfwd>
#include <string_view>

namespace structcache::core::simulation {

// Tells which step of a long run is under way.
class Progress {
 public:
  enum class Style {
    silent,
    lines,     // one per step, for a log
    terminal,  // one that is overwritten, and erased at the end
  };

  Progress(std::ostream& out, Style style, std::size_t steps)
      : out_(out), style_(style), steps_(steps) {}
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void begin_step(std::string_view description);

 private:
  std::ostream& out_;
  Style style_;
  std::size_t steps_;
  std::size_t begun_ = 0;
};

}  // namespace structcache::core::simulation
