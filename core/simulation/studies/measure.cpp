#include "core/simulation/studies/measure.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

namespace structcache::core::simulation {
namespace {

struct Metric {
  std::string_view title;
  Unit unit;
  std::function<double(const Tally&)> of;
};

const Metric& metric_named(std::string_view key) {
  static const std::map<std::string_view, Metric> metrics = {
      {"requests",
       {"requests", Unit::count,
        [](const Tally& tally) { return static_cast<double>(tally.requests); }}},
      {"hits",
       {"hits", Unit::count, [](const Tally& tally) { return static_cast<double>(tally.hits); }}},
      {"hit_ratio", {"hit ratio", Unit::ratio, &Tally::hit_ratio}},
      {"byte_hit_ratio", {"byte hit ratio", Unit::ratio, &Tally::byte_hit_ratio}},
      {"origin_bytes",
       {"origin bytes", Unit::bytes,
        [](const Tally& tally) { return tally.bytes - tally.hit_bytes; }}},
      {"cost", {"mean cost", Unit::number, &Tally::cost}},
      {"relative_cost", {"cost vs. no cache", Unit::ratio, &Tally::relative_cost}},
      {"moves", {"moves per request", Unit::number, &Tally::moves_per_request}},
  };
  return metrics.at(key);
}

Column axis_column(const Parameter& parameter) {
  using Kind = Parameter::Kind;
  Column column = {std::string(parameter.name), std::string(parameter.name)};
  std::ranges::replace(column.key, '-', '_');
  if (parameter.kind == Kind::count) column.unit = Unit::count;
  if (parameter.kind == Kind::bytes || parameter.kind == Kind::capacity) column.unit = Unit::bytes;
  if (parameter.kind == Kind::time) column.unit = Unit::seconds;
  // The metric of that name counts only what follows the warm-up.
  if (column.key == "requests") column.key = "generated_requests";
  return column;
}

Report::Row row_at(const Parameter& axis, const Point& point, const Scenario& scenario) {
  const bool is_size = axis.kind == Parameter::Kind::capacity;
  return {is_size ? static_cast<double>(scenario.capacity()) : point.number(axis.name),
          point[axis.name].text};
}

Report::Row row_after(std::size_t requests) {
  const auto position = static_cast<double>(requests);
  return {position, format_value(position, Unit::count)};
}

ReplayOptions replay_options(const Point& point, const StudyInputs& inputs, std::size_t windows) {
  const auto usual_warm_up = inputs.trace || windows > 0 ? 0 : 0.5;
  return {.warm_up = point.has("warm-up") ? point.number("warm-up") : usual_warm_up,
          .windows = std::max<std::size_t>(windows, 1),
          .cost_model = cost_model_of(point)};
}

}  // namespace

Report measure(const Study& study, const StudyInputs& inputs, const Sweep& sweep,
               std::span<const std::string> schemes, std::size_t windows, Progress& progress) {
  Report report = {.axis = windows > 0 ? Column{"after", "requests so far", Unit::count}
                                       : axis_column(*sweep.axis),
                   .series_key = std::string(study.scheme_option)};
  for (const auto key : study.metrics) {
    report.metrics.push_back(
        {std::string(key), std::string(metric_named(key).title), metric_named(key).unit});
  }

  for (const auto& point : sweep.points) {
    const auto scenario = study.prepare(point, inputs);
    const auto options = replay_options(point, inputs, windows);
    for (const auto& scheme : schemes) {
      progress.begin_step(
          fmt::format("{} {}, {}", sweep.axis->name, point[sweep.axis->name].text, scheme));
      auto served = options.uncounted(scenario->workload().requests.size());
      for (const auto& tally : replay(scenario->workload(), *scenario->caches(scheme), options)) {
        if (tally.requests == 0) continue;
        served += tally.requests;
        auto& row = report.rows.emplace_back(windows > 0 ? row_after(served)
                                                         : row_at(*sweep.axis, point, *scenario));
        row.series = scheme;
        for (const auto key : study.metrics) row.values.push_back(metric_named(key).of(tally));
      }
    }
  }
  return report;
}

}  // namespace structcache::core::simulation
