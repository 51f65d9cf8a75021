#include <algorithm>
#include <filesystem>
#include <iostream>
#include <memory>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "core/simulation/studies/measure.hpp"
#include "core/simulation/trace/trace.hpp"
#include "server/commands/commands.hpp"
#include "server/commands/simulation/named_files.hpp"
#include "server/commands/simulation/output_options.hpp"
#include "server/commands/simulation/sweep_options.hpp"

namespace structcache::server {
namespace {

using core::simulation::Parameter;
using core::simulation::ParameterTexts;
using core::simulation::Preset;
using core::simulation::Study;
using core::simulation::StudyInputs;
using core::simulation::Sweep;

// One run of one study, as the command line asks for it.
class StudyCommand {
 public:
  explicit StudyCommand(const Study& study)
      : study_(study), preset_name_(study.presets.front().name) {}

  void declare(CLI::App& command) {
    command
        .add_option(
            "traces", traces_,
            "Logs to replay: CSV, Common Log Format, Squid's or structcache's own, plain or "
            "gzipped; - is standard input. Without any, requests are generated")
        ->type_name("FILE");
    command
        .add_option(fmt::format("--{}", study_.scheme_option), schemes_,
                    std::string(study_.scheme_help))
        ->type_name("LIST");
    if (study_.has_network) {
      std::vector<std::string> names(study_.presets.size());
      std::ranges::transform(study_.presets, names.begin(), &Preset::name);
      command.add_option("--preset", preset_name_, "Defaults for the other options; see below")
          ->check(CLI::IsMember(names).description(""))
          ->type_name("NAME")
          ->capture_default_str();
      command.add_option("--cluster", cluster_, "Take the network from a cluster's settings")
          ->type_name("FILE");
    }
    for (const auto& parameter : study_.parameters) declare(command, parameter);
    declare_output(command);
    command.footer(footer());
  }

  void run() {
    const auto& preset = *std::ranges::find(study_.presets, preset_name_, &Preset::name);
    const auto schemes = checked_schemes(preset);
    reject_pointless_options();
    const auto sweep = make_sweep(study_.parameters, given_, preset.values, windows_ > 0);
    const auto inputs = read_inputs();

    auto report = [&] {
      auto progress = output_.progress(sweep.points.size() * schemes.size());
      return measure(study_, inputs, sweep, schemes, windows_, progress);
    }();
    describe(report, sweep);
    output_.write(report);
  }

 private:
  void declare(CLI::App& command, const Parameter& parameter) {
    static constexpr std::array type_names = {"N", "X", "X%", "SIZE", "SIZE|X%", "TIME"};
    const std::string name(parameter.name);
    const auto remember = [this, name](const std::string& text) { given_[name] = text; };
    const auto& preset = study_.presets.front().values;
    command.add_option_function<std::string>("--" + name, remember, std::string(parameter.help))
        ->type_name(parameter.kind == Parameter::Kind::word
                        ? fmt::to_string(fmt::join(parameter.words, "|"))
                        : type_names.at(static_cast<std::size_t>(parameter.kind)))
        ->default_str(preset.contains(name) ? preset.at(name) : std::string(parameter.fallback))
        ->group("Parameters (any one number may be a list, such as 1,2,4)");
  }

  void declare_output(CLI::App& command) {
    output_.add_to(command, std::vector<std::string>(study_.metrics.begin(), study_.metrics.end()));
    command.add_option("--timeline", windows_, "Report the run in this many steps, from its start")
        ->check(CLI::Range(1, 10'000))
        ->group(OutputOptions::group);
    output_.add_progress_to(command);
  }

  std::string footer() const {
    std::string text;
    if (study_.has_network) {
      text = "Presets:\n";
      for (const auto& preset : study_.presets)
        text += fmt::format("  {:<21}{}\n", preset.name, preset.description);
      text += '\n';
    }
    return fmt::format("{}Example:\n{}", text, study_.examples);
  }

  std::vector<std::string> checked_schemes(const Preset& preset) const {
    auto schemes = list_items(schemes_.empty() ? preset.schemes : schemes_);
    try {
      std::ranges::for_each(schemes, study_.check_scheme);
    } catch (const std::invalid_argument& error) {
      throw CLI::ValidationError(fmt::format("--{}", study_.scheme_option), error.what());
    }
    return schemes;
  }

  // What takes the place of a parameter in this run; empty if nothing does.
  std::string_view overridden_by(const Parameter& parameter) const {
    if (parameter.unless == Parameter::Unless::trace && !traces_.empty()) return "a trace";
    return parameter.unless == Parameter::Unless::cluster && !cluster_.empty() ? "--cluster" : "";
  }

  void reject_pointless_options() const {
    for (const auto& parameter : study_.parameters) {
      if (!given_.contains(parameter.name) || overridden_by(parameter).empty()) continue;
      throw CLI::ValidationError(fmt::format("--{}", parameter.name),
                                 fmt::format("has no effect with {}", overridden_by(parameter)));
    }
  }

  StudyInputs read_inputs() {
    StudyInputs inputs;
    if (!cluster_.empty()) {
      auto file = read_cluster_file(cluster_);
      if (file.unmeasured_links > 0)
        std::cerr << fmt::format("nodes without a link_cost, taken as 1: {}\n",
                                 file.unmeasured_links);
      inputs.cluster = std::move(file.topology);
    }
    if (!traces_.empty()) {
      auto trace = core::simulation::read_trace(traces_);
      announce(trace);
      for (const auto& lines : trace.skipped) skipped_.emplace_back(lines.reason, lines.count);
      inputs.trace = std::move(trace.workload);
    }
    return inputs;
  }

  static void announce(const core::simulation::Trace& trace) {
    using core::simulation::Unit;
    const auto spelt = [](std::size_t value, Unit unit = Unit::count) {
      return format_value(static_cast<double>(value), unit);
    };
    const auto& workload = trace.workload;
    std::cerr << fmt::format("requests: {}, objects: {}, their bytes: {}\n",
                             spelt(workload.requests.size()), spelt(workload.sizes.size()),
                             spelt(workload.total_bytes(), Unit::bytes));
    for (const auto& lines : trace.skipped) {
      std::cerr << fmt::format("skipped {} {} like {}, which {}\n", spelt(lines.count),
                               lines.count == 1 ? "line" : "lines", lines.first, lines.reason);
    }
    if (workload.requests.size() > 1 && workload.requests.size() == workload.sizes.size())
      std::cerr << "warning: no object is asked for twice at one size, so nothing can be a hit\n";
  }

  void describe(core::simulation::Report& report, const Sweep& sweep) const {
    const auto source = traces_.empty()
                            ? "generated requests"
                            : std::filesystem::path(traces_.front()).filename().string();
    report.title = output_.title().empty() ? fmt::format("simulate {}: {}", study_.name, source)
                                           : output_.title();
    report.skipped = skipped_;
    for (const auto& parameter : study_.parameters) {
      const auto text = sweep.texts.find(parameter.name);
      if (text != sweep.texts.end() && overridden_by(parameter).empty())
        report.settings.emplace_back(*text);
    }
  }

  const Study& study_;
  std::vector<std::string> traces_;
  std::string schemes_;
  std::string preset_name_;
  std::string cluster_;
  ParameterTexts given_;
  OutputOptions output_;
  std::size_t windows_ = 0;
  std::vector<std::pair<std::string, std::size_t>> skipped_;
};

}  // namespace

void add_simulate_command(CLI::App& app) {
  auto* simulate = app.add_subcommand(
      "simulate", "Replay a log or generated requests through the daemon's own policies");
  simulate->require_subcommand(1);
  simulate->footer("Example:\n  structcache simulate objects access.log --size 64MiB,256MiB,1GiB");
  for (const auto* study : {&core::simulation::objects_study(), &core::simulation::tree_study(),
                            &core::simulation::siblings_study()}) {
    const auto state = std::make_shared<StudyCommand>(*study);
    auto* command =
        simulate->add_subcommand(std::string(study->name), std::string(study->description));
    state->declare(*command);
    command->callback([state] { state->run(); });
  }
}

}  // namespace structcache::server
