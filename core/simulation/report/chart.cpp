#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <stdexcept>

#include <fmt/format.h>

#include "core/simulation/report/report.hpp"
#include "core/simulation/report/svg.hpp"

namespace structcache::core::simulation {
namespace {

// Okabe and Ito's colours, which the colour-blind can tell apart, and two more.
constexpr std::array palette = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00",
                                "#56b4e9", "#000000", "#882255", "#888888"};

constexpr std::string_view centred = "text-anchor='middle'";
constexpr std::string_view flush_right = "text-anchor='end'";

// The least of 1, 2 or 5 times a power of ten that is not below `least`.
double round_step(double least) {
  const auto power = std::pow(10, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

std::string tick_label(double value, Unit unit) {
  if (unit == Unit::ratio) return fmt::format("{:g}%", 100 * value);
  return unit == Unit::number ? fmt::format("{:g}", value) : format_value(value, unit);
}

class Chart {
 public:
  Chart(const Report& report, std::size_t metric) : report_(report), metric_(metric) {
    for (const auto& row : report.rows) {
      labels_.emplace(row.position, row.label);
      highest_ = std::max(highest_, row.values[metric]);
      if (std::ranges::count(series_, row.series) == 0) series_.push_back(row.series);
      widest_name_ = std::max(widest_name_, Svg::text_width(row.series));
    }
    if (highest_ == 0) highest_ = 1;
  }

  void write(std::ostream& out) {
    svg_.text({16, 26}, report_.title, "font-size='14' font-weight='bold'");
    auto size = labels_.size() > 1 ? draw_lines() : draw_bars();
    size.x = std::max(size.x, 1.35 * Svg::text_width(report_.title) + 32);
    svg_.write(out, size, report_.title);
  }

 private:
  static constexpr double left = 96;
  static constexpr double right = 576;
  static constexpr double top = 48;
  static constexpr double bottom = 348;
  static constexpr double line_height = 22;

  const Column& metric() const { return report_.metrics[metric_]; }
  static const char* colour(std::size_t series) { return palette[series % palette.size()]; }

  Svg::Point draw_bars() {
    const auto start = widest_name_ + 24;
    auto y = top;
    for (const auto& row : report_.rows) {
      const auto length = (right - left) * row.values[metric_] / highest_;
      svg_.text({start - 8, y + 13}, row.series, flush_right);
      svg_.rectangle({start, y}, {length, line_height - 5}, fmt::format("fill='{}'", colour(0)));
      svg_.text({start + length + 6, y + 13}, format_value(row.values[metric_], metric().unit));
      y += line_height;
    }
    const auto position = labels_.empty() ? "" : labels_.begin()->second;
    svg_.text({start, y + 18},
              fmt::format("{}, at {} {}", metric().title, report_.axis.title, position));
    return {start + right, y + 34};
  }

  Svg::Point draw_lines() {
    draw_value_axis();
    draw_position_axis();
    auto legend_y = top + 6;
    for (std::size_t series = 0; series < series_.size(); ++series, legend_y += line_height) {
      std::vector<Svg::Point> points;
      for (const auto& row : report_.rows) {
        if (row.series == series_[series])
          points.push_back({x_of(row.position), y_of(row.values[metric_])});
      }
      std::ranges::sort(points, {}, &Svg::Point::x);
      const auto stroke = fmt::format("stroke='{}' stroke-width='1.6'", colour(series));
      svg_.line(points, stroke);
      for (const auto& point : points) draw_marker(point, series);
      svg_.line({right + 24, legend_y}, {right + 48, legend_y}, stroke);
      draw_marker({right + 36, legend_y}, series);
      svg_.text({right + 54, legend_y + 4}, series_[series]);
    }
    return {right + 66 + widest_name_, std::max(bottom + 54, legend_y)};
  }

  // Hollow, and of a shape of its own, so that series which coincide all stay visible.
  void draw_marker(Svg::Point centre, std::size_t series) {
    const auto style = fmt::format("fill='none' stroke='{}' stroke-width='1.3'", colour(series));
    if (series % 5 == 0) {
      svg_.circle(centre, 3.5, style);
      return;
    }
    const std::size_t sides = series % 5 < 3 ? 3 : 4;
    const double turn = series % 5 % 2 == 0 ? 0.5 : 0;
    std::vector<Svg::Point> corners(sides);
    for (std::size_t i = 0; i < sides; ++i) {
      const auto angle =
          2 * std::numbers::pi * (static_cast<double>(i) + turn) / static_cast<double>(sides);
      corners[i] = {centre.x + 5 * std::sin(angle), centre.y - 5 * std::cos(angle)};
    }
    svg_.polygon(corners, style);
  }

  // It starts at zero, so that no difference looks larger than it is.
  void draw_value_axis() {
    const auto least_step = highest_ / 7;
    const auto step = metric().unit == Unit::bytes ? std::exp2(std::ceil(std::log2(least_step)))
                                                   : round_step(least_step);
    const auto steps = static_cast<int>(std::ceil(highest_ / step));
    highest_ = steps * step;
    for (int i = 0; i <= steps; ++i) {
      const auto y = y_of(i * step);
      svg_.line({left, y}, {right, y}, i == 0 ? "stroke='#222'" : "stroke='#e4e4e4'");
      svg_.text({left - 10, y + 4}, tick_label(i * step, metric().unit), flush_right);
    }
    svg_.text({-(top + bottom) / 2, 24}, metric().title,
              "text-anchor='middle' transform='rotate(-90)'");
  }

  void draw_position_axis() {
    double free_from = 0;
    for (const auto& [position, label] : labels_) {
      const auto x = x_of(position);
      const auto half_width = Svg::text_width(label) / 2 + 4;
      svg_.line({x, bottom}, {x, bottom + 5}, "stroke='#222'");
      if (x - half_width < free_from) continue;
      svg_.text({x, bottom + 20}, label, centred);
      free_from = x + half_width;
    }
    svg_.text({(left + right) / 2, bottom + 42},
              report_.axis.title + (is_logarithmic() ? " (log scale)" : ""), centred);
  }

  // When the middle position lies nearer to the geometric mean of the ends than to their mean.
  bool is_logarithmic() const {
    const auto first = labels_.begin()->first;
    const auto last = labels_.rbegin()->first;
    const auto middle = std::next(labels_.begin(), std::ssize(labels_) / 2)->first;
    return first > 0 && last > 8 * first &&
           middle < (std::sqrt(first * last) + (first + last) / 2) / 2;
  }

  double x_of(double position) const {
    const auto scaled = [logarithmic = is_logarithmic()](double value) {
      return logarithmic ? std::log(value) : value;
    };
    const auto first = scaled(labels_.begin()->first);
    return left +
           (right - left) * (scaled(position) - first) / (scaled(labels_.rbegin()->first) - first);
  }

  double y_of(double value) const { return bottom - (bottom - top) * value / highest_; }

  const Report& report_;
  std::size_t metric_;
  std::map<double, std::string> labels_;  // by position
  std::vector<std::string> series_;
  double highest_ = 0;
  double widest_name_ = 0;
  Svg svg_;
};

}  // namespace

void write_chart(std::ostream& out, const Report& report, std::string_view metric_key) {
  const auto metric = std::ranges::find(report.metrics, metric_key, &Column::key);
  if (metric == report.metrics.end())
    throw std::invalid_argument(fmt::format(R"(unknown metric "{}")", metric_key));
  Chart(report, metric - report.metrics.begin()).write(out);
}

}  // namespace structcache::core::simulation
