#include "core/http/date.hpp"

#include <array>

#include <fmt/format.h>

#include "core/http/syntax.hpp"

namespace structcache::core {
namespace {

constexpr std::array<std::string_view, 12> month_names = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                                          "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
constexpr std::array weekday_names = {"Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"};

// What follows the weekday. A lower-case letter stands for one character of that part.
class DateLayout {
 public:
  explicit constexpr DateLayout(std::string_view pattern) : pattern_(pattern) {
    for (std::size_t at = 0; at < pattern.size(); ++at) {
      if (!is_part(pattern[at])) continue;
      auto& [start, size] = parts_.at(pattern[at] - 'a');
      if (size++ == 0) start = at;
    }
  }

  bool fits(std::string_view text) const {
    return std::ranges::equal(text, pattern_, [](char c, char wanted) {
      return is_part(wanted) || ascii_lower(c) == ascii_lower(wanted);
    });
  }

  std::string_view part(std::string_view text, char letter) const {
    const auto [start, size] = parts_.at(letter - 'a');
    return text.substr(start, size);
  }

 private:
  static constexpr bool is_part(char c) { return c >= 'a' && c <= 'z'; }

  std::string_view pattern_;
  std::array<std::pair<std::size_t, std::size_t>, 26> parts_{};
};

constexpr std::array date_layouts = {DateLayout(", dd bbb yyyy hh:mm:ss GMT"),
                                     DateLayout(", dd-bbb-yy hh:mm:ss GMT"),
                                     DateLayout(" bbb dd hh:mm:ss yyyy")};

std::optional<TimePoint> read_layout(std::string_view text, const DateLayout& layout) {
  const auto part = [&](char letter) { return layout.part(text, letter); };
  const auto* const month = std::ranges::find_if(
      month_names, [wanted = part('b')](auto name) { return iequals(name, wanted); });
  const auto day = parse_digits(trim(part('d')));
  const auto hour = parse_digits(part('h'));
  const auto minute = parse_digits(part('m'));
  const auto second = parse_digits(part('s'));
  auto year = parse_digits(part('y'));
  if (month == month_names.end() || !day || !year || !hour || !minute || !second)
    return std::nullopt;
  if (part('y').size() == 2) *year += *year < 70 ? 2000 : 1900;

  namespace chrono = std::chrono;
  const auto date = chrono::year(static_cast<int>(*year)) /
                    static_cast<int>(month - month_names.begin() + 1) / static_cast<int>(*day);
  if (!date.ok() || *hour > 23 || *minute > 59 || *second > 60) return std::nullopt;
  return chrono::sys_days(date) + chrono::seconds(*hour * 3600 + *minute * 60 + *second);
}

}  // namespace

std::optional<TimePoint> parse_date(std::string_view text) {
  const auto weekday_end = text.find_first_of(", ");
  if (weekday_end == std::string_view::npos || weekday_end < 3) return std::nullopt;
  text.remove_prefix(weekday_end);
  for (const auto& layout : date_layouts) {
    if (layout.fits(text)) return read_layout(text, layout);
  }
  return std::nullopt;
}

std::optional<TimePoint> date_field(const Fields& fields, std::string_view name) {
  return fields.count(name) == 1 ? parse_date(*fields.get(name)) : std::nullopt;
}

std::string format_date(TimePoint time) {
  namespace chrono = std::chrono;
  const auto midnight = chrono::floor<chrono::days>(time);
  const chrono::year_month_day date(midnight);
  const chrono::hh_mm_ss clock(time - midnight);
  return fmt::format(
      "{}, {:02} {} {:04} {:02}:{:02}:{:02} GMT",
      weekday_names.at(chrono::weekday(midnight).c_encoding()), static_cast<unsigned>(date.day()),
      month_names.at(static_cast<unsigned>(date.month()) - 1), static_cast<int>(date.year()),
      clock.hours().count(), clock.minutes().count(), clock.seconds().count());
}

}  // namespace structcache::core
