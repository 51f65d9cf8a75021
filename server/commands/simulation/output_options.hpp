#pragma once

#include <string>
#include <vector>

#include "core/simulation/report/progress.hpp"
#include "core/simulation/report/report.hpp"

namespace CLI {
class App;
}

namespace structcache::server {

// How every `simulate` command shows its progress and its results. It must outlive the command.
class OutputOptions {
 public:
  static constexpr auto group = "Output";

  explicit OutputOptions(std::string title = "") : title_(std::move(title)) {}

  // The first of `metrics` is charted by default.
  void add_to(CLI::App& command, const std::vector<std::string>& metrics);
  void add_progress_to(CLI::App& command);

  const std::string& title() const { return title_; }

  // It must have ended before the results are written, as it erases its line then.
  core::simulation::Progress progress(std::size_t steps) const;
  void write(const core::simulation::Report& report) const;

 private:
  std::string format_ = "table";
  std::string svg_;
  std::string metric_;
  std::string title_;
  bool shows_progress_ = false;
};

}  // namespace structcache::server
