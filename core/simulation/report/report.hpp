#pragma once

#include <cstddef>
#include <iosfwd>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace structcache::core::simulation {

enum class Unit { count, number, ratio, bytes, seconds };

struct Column {
  std::string key;    // in JSON
  std::string title;  // in tables and charts
  Unit unit = Unit::number;
};

// The measurements of several series, such as policies, along one axis, such as the cache size.
struct Report {
  struct Row {
    double position = 0;  // on the axis
    std::string label;    // of that position
    std::string series;
    std::vector<double> values;  // by metric
  };

  std::string title;
  Column axis;
  std::string series_key;
  std::vector<Column> metrics;
  std::vector<Row> rows;

  // Only JSON shows these: what would repeat the run, and the input lines left out, by reason.
  std::vector<std::pair<std::string, std::string>> settings;
  std::vector<std::pair<std::string, std::size_t>> skipped;
};

// For people: "12.5%", "13.8 MiB", "24,663".
std::string format_value(double value, Unit unit);

void write_table(std::ostream& out, const Report& report);
void write_json(std::ostream& out, const Report& report);

// An SVG line chart of one metric, or a bar chart if the axis has only one position. Throws
// std::invalid_argument for an unknown key.
void write_chart(std::ostream& out, const Report& report, std::string_view metric_key);

}  // namespace structcache::core::simulation
