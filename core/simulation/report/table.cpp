#include <algorithm>
#include <array>
#include <ostream>

#include <fmt/format.h>

#include "core/simulation/report/report.hpp"

namespace structcache::core::simulation {
namespace {

std::string with_thousands(double count) {
  auto digits = fmt::format("{:.0f}", count);
  for (auto end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string in_binary_units(double bytes) {
  constexpr std::array units = {"B", "KiB", "MiB", "GiB", "TiB", "PiB"};
  std::size_t unit = 0;
  for (; bytes >= 1024 && unit + 1 < units.size(); ++unit) bytes /= 1024;
  return fmt::format("{:.{}f} {}", bytes, unit == 0 ? 0 : 1, units[unit]);
}

}  // namespace

std::string format_value(double value, Unit unit) {
  if (unit == Unit::count) return with_thousands(value);
  if (unit == Unit::ratio) return fmt::format("{:.1f}%", 100 * value);
  if (unit == Unit::bytes) return in_binary_units(value);
  return fmt::format("{:.3f}{}", value, unit == Unit::seconds ? " s" : "");
}

void write_table(std::ostream& out, const Report& report) {
  constexpr std::size_t text_columns = 2;
  std::vector<std::vector<std::string>> lines = {{report.axis.title, report.series_key}};
  for (const auto& metric : report.metrics) lines.front().push_back(metric.title);
  for (const auto& row : report.rows) {
    auto& line = lines.emplace_back(std::vector{row.label, row.series});
    for (std::size_t i = 0; i < row.values.size(); ++i)
      line.push_back(format_value(row.values[i], report.metrics[i].unit));
  }

  std::vector<std::size_t> widths(lines.front().size());
  for (const auto& line : lines) {
    for (std::size_t i = 0; i < line.size(); ++i) widths[i] = std::max(widths[i], line[i].size());
  }
  for (const auto& line : lines) {
    for (std::size_t i = 0; i < line.size(); ++i) {
      const std::string padding(widths[i] - line[i].size(), ' ');
      out << (i == 0 ? "" : "  ") << (i < text_columns ? line[i] + padding : padding + line[i]);
    }
    out << '\n';
  }
}

}  // namespace structcache::core::simulation
