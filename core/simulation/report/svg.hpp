#pragma once

#include <iosfwd>
#include <span>
#include <string>
#include <string_view>

namespace structcache::core::simulation {

// A drawing on white, so that it reads on dark pages too. `style` is always SVG attributes.
class Svg {
 public:
  struct Point {
    double x = 0;
    double y = 0;
  };

  // About how wide a label is, since a drawing cannot measure its fonts.
  static double text_width(std::string_view text) { return 7.2 * static_cast<double>(text.size()); }

  void line(std::span<const Point> points, std::string_view style);
  void line(Point from, Point to, std::string_view style);
  void polygon(std::span<const Point> corners, std::string_view style);
  void circle(Point centre, double radius, std::string_view style);
  void rectangle(Point corner, Point size, std::string_view style);
  void text(Point baseline, std::string_view content, std::string_view style = {});

  void write(std::ostream& out, Point size, std::string_view title) const;

 private:
  std::string body_;
};

}  // namespace structcache::core::simulation
