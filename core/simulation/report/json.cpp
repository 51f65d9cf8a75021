#include <cmath>
#include <ostream>

#include <nlohmann/json.hpp>

#include "core/simulation/report/report.hpp"

namespace structcache::core::simulation {
namespace {

using Json = nlohmann::ordered_json;

Json json_value(double value, Unit unit) {
  if (unit == Unit::count || unit == Unit::bytes) return std::llround(value);
  return value;
}

}  // namespace

void write_json(std::ostream& out, const Report& report) {
  Json json = {{"title", report.title},
               {"settings", Json::object()},
               {"skipped", Json::object()},
               {"results", Json::array()}};
  for (const auto& [name, value] : report.settings) json["settings"][name] = value;
  for (const auto& [reason, count] : report.skipped) json["skipped"][reason] = count;
  for (const auto& row : report.rows) {
    Json result = {{report.axis.key, json_value(row.position, report.axis.unit)},
                   {"label", row.label},
                   {report.series_key, row.series}};
    for (std::size_t i = 0; i < row.values.size(); ++i) {
      result[report.metrics[i].key] = json_value(row.values[i], report.metrics[i].unit);
    }
    json["results"].push_back(std::move(result));
  }
  // A title may hold a file name, which need not be UTF-8.
  out << json.dump(2, ' ', false, Json::error_handler_t::replace) << '\n';
}

}  // namespace structcache::core::simulation
