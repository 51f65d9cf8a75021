#include "server/commands/placement/measure.hpp"

#include <algorithm>
#include <map>

#include <fmt/format.h>

namespace structcache::server {
namespace {

using core::simulation::Column;
using core::simulation::Report;
using core::simulation::Tally;
using core::simulation::Unit;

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

}  // namespace

Report measure(const Study& study, const StudyInputs& inputs, const Sweep& sweep,
               std::span<const std::string> schemes, std::size_t windows,
               core::simulation::Progress& progress) {
  Report report = {.axis = windows > 0 ? Column{"after", "requests so far", Unit::count}
                                       : axis_column(*sweep.axis),
                   .series_key = std::string(study.scheme_option)};
  for (const auto key : study.metrics) {
    report.metrics.push_back(
        {std::string(key), std::string(metric_named(key).title), metric_named(key).unit});
  }

  for (const auto& point : sweep.points) {
    const auto scenario = study.prepare(point, inputs);
    const auto requests = scenario->workload().requests.size();
    const auto usual_warm_up = inputs.trace || windows > 0 ? 0 : 0.5;
    const core::simulation::ReplayOptions options = {
        .warm_up = point.has("warm-up") ? point.number("warm-up") : usual_warm_up,
        .windows = std::max<std::size_t>(windows, 1),
        .cost_model = cost_model_of(point)};
    for (const auto& scheme : schemes) {
      auto row = row_at(*sweep.axis, point, *scenario);
      row.series = scheme;
      progress.begin_step(fmt::format("{} {}, {}", sweep.axis->name, row.label, scheme));
      auto served = options.uncounted(requests);
      for (const auto& tally : replay(scenario->workload(), *scenario->caches(scheme), options)) {
        if (tally.requests == 0) continue;
        served += tally.requests;
        if (windows > 0) {
          row.position = static_cast<double>(served);
          row.label = format_value(row.position, Unit::count);
        }
        auto& values = report.rows.emplace_back(row).values;
        for (const auto key : study.metrics) values.push_back(metric_named(key).of(tally));
      }
    }
  }
  if (windows > 0) std::ranges::stable_sort(report.rows, {}, &Report::Row::position);
  return report;
}

}  // namespace structcache::server
