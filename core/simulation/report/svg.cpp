#include "core/simulation/report/svg.hpp"

#include <array>
#include <ostream>

#include <fmt/format.h>

namespace structcache::core::simulation {
namespace {

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char c : text) {
    if (c == '<' || c == '>' || c == '&') {
      safe += fmt::format("&#{};", static_cast<int>(c));
    } else {
      safe += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
  }
  return safe;
}

std::string coordinates(std::span<const Svg::Point> points) {
  std::string list;
  for (const auto& point : points)
    list += fmt::format("{}{:.1f},{:.1f}", list.empty() ? "" : " ", point.x, point.y);
  return list;
}

}  // namespace

void Svg::line(std::span<const Point> points, std::string_view style) {
  body_ += fmt::format("<polyline points='{}' fill='none' {}/>\n", coordinates(points), style);
}

void Svg::line(Point from, Point to, std::string_view style) {
  line(std::array{from, to}, style);
}

void Svg::polygon(std::span<const Point> corners, std::string_view style) {
  body_ += fmt::format("<polygon points='{}' {}/>\n", coordinates(corners), style);
}

void Svg::circle(Point centre, double radius, std::string_view style) {
  body_ += fmt::format("<circle cx='{:.1f}' cy='{:.1f}' r='{}' {}/>\n", centre.x, centre.y, radius,
                       style);
}

void Svg::rectangle(Point corner, Point size, std::string_view style) {
  body_ += fmt::format("<rect x='{:.1f}' y='{:.1f}' width='{:.1f}' height='{:.1f}' {}/>\n",
                       corner.x, corner.y, size.x, size.y, style);
}

void Svg::text(Point baseline, std::string_view content, std::string_view style) {
  body_ += fmt::format("<text x='{:.1f}' y='{:.1f}' {}>{}</text>\n", baseline.x, baseline.y, style,
                       escaped(content));
}

void Svg::write(std::ostream& out, Point size, std::string_view title) const {
  out << fmt::format(
      "<svg xmlns='http://www.w3.org/2000/svg' width='{0:.0f}' height='{1:.0f}' "
      "viewBox='0 0 {0:.0f} {1:.0f}' font-family='sans-serif' font-size='12' fill='#222'>\n"
      "<title>{2}</title>\n<rect width='100%' height='100%' fill='#fff'/>\n{3}</svg>\n",
      size.x, size.y, escaped(title), body_);
}

}  // namespace structcache::core::simulation
