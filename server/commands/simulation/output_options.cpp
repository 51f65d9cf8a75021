#include "server/commands/simulation/output_options.hpp"

#include <iostream>

#include <CLI/CLI.hpp>
#include <unistd.h>

#include "server/commands/simulation/named_files.hpp"

namespace structcache::server {

void OutputOptions::add_to(CLI::App& command, const std::vector<std::string>& metrics) {
  metric_ = metrics.front();
  for (auto* option : {
           command.add_option("--format", format_, "How to print the results")
               ->check(CLI::IsMember({"table", "json"})),
           command.add_option("--svg", svg_, "Also draw a chart")->type_name("FILE"),
           command.add_option("--metric", metric_, "What the chart shows")
               ->check(CLI::IsMember(metrics)),
           command.add_option("--title", title_, "The chart's title"),
       }) {
    option->capture_default_str()->group(group);
  }
}

void OutputOptions::add_progress_to(CLI::App& command) {
  command
      .add_flag("--progress", shows_progress_,
                "Show progress even if standard error is no terminal")
      ->group(group);
}

core::simulation::Progress OutputOptions::progress(std::size_t steps) const {
  using enum core::simulation::Progress::Style;
  const auto unattended = shows_progress_ ? lines : silent;
  return {std::cerr, isatty(STDERR_FILENO) == 1 ? terminal : unattended, steps};
}

void OutputOptions::write(const core::simulation::Report& report) const {
  if (format_ == "json") {
    write_json(std::cout, report);
  } else {
    write_table(std::cout, report);
  }
  if (!svg_.empty())
    write_file(svg_, [&](std::ostream& out) { write_chart(out, report, metric_); });
}

}  // namespace structcache::server
