#include "core/simulation/trace/text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

namespace structcache::core::simulation {
namespace {

constexpr std::string_view blanks = " \t";

template <typename Number>
std::optional<Number> parse_number(std::string_view text) {
  Number number{};
  const auto* end = text.data() + text.size();
  const auto result = std::from_chars(std::to_address(text.begin()), end, number);
  if (result.ec != std::errc{} || result.ptr != end) return std::nullopt;
  return number;
}

// Whether `text` starts like `pattern`, in which 9 is any digit and _ any character.
bool has_shape(std::string_view text, std::string_view pattern) {
  return text.size() >= pattern.size() &&
         std::ranges::equal(pattern, text.substr(0, pattern.size()), [](char wanted, char c) {
           return wanted == '9' ? c >= '0' && c <= '9' : wanted == '_' || wanted == c;
         });
}

int digits_at(std::string_view text, std::size_t offset, std::size_t count = 2) {
  return parse_number<int>(text.substr(offset, count)).value_or(0);
}

std::optional<Duration> parse_zone(std::string_view text) {
  if (text.empty() || text == "Z" || text == "UTC") return Duration{};
  const bool well_formed = (text.size() == 3 && has_shape(text, "_99")) ||
                           (text.size() == 5 && has_shape(text, "_9999")) ||
                           (text.size() == 6 && has_shape(text, "_99:99"));
  if (!well_formed || (text[0] != '+' && text[0] != '-')) return std::nullopt;
  const std::chrono::minutes offset(60 * digits_at(text, 1) +
                                    (text.size() == 3 ? 0 : digits_at(text, text.size() - 2)));
  return text[0] == '+' ? offset : -offset;
}

// `clock` is "23:59", then perhaps seconds and a zone.
std::optional<TimePoint> time_on(int year, int month, int day, std::string_view clock) {
  const auto date = std::chrono::year(year) / month / day;
  if (!date.ok() || !has_shape(clock, "99:99")) return std::nullopt;
  const auto zone_at = std::min(clock.find_first_not_of("0123456789:.,"), clock.size());
  const auto zone = parse_zone(trimmed(clock.substr(zone_at)));
  const auto seconds =
      zone_at > 5 && clock[5] == ':' ? parse_seconds(clock.substr(6, zone_at - 6)) : TimePoint();
  if (!zone || !seconds) return std::nullopt;
  return std::chrono::sys_days(date) +
         std::chrono::minutes(60 * digits_at(clock, 0) + digits_at(clock, 3)) +
         seconds->time_since_epoch() - *zone;
}

}  // namespace

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::string_view take_until(std::string_view& text, char delimiter) {
  const auto taken = text.substr(0, text.find(delimiter));
  text.remove_prefix(std::min(taken.size() + 1, text.size()));
  return taken;
}

std::string_view take_word(std::string_view& text) {
  text = trimmed(text);
  const auto word = text.substr(0, text.find_first_of(blanks));
  text.remove_prefix(word.size());
  return word;
}

std::optional<std::size_t> parse_byte_count(std::string_view text) {
  constexpr double largest = 0x1p40;
  const auto count = parse_number<double>(text);
  const bool could_be_thousands = text.ends_with(".000");
  if (!count || could_be_thousands || *count < 0 || *count > largest ||
      *count != std::floor(*count))
    return std::nullopt;
  return static_cast<std::size_t>(*count);
}

std::optional<TimePoint> parse_seconds(std::string_view text) {
  constexpr double latest = 1e14;
  std::string with_point(text);
  std::ranges::replace(with_point, ',', '.');
  const auto seconds = parse_number<double>(with_point);
  if (seconds && *seconds >= 0 && *seconds <= latest)
    return TimePoint(Duration(std::llround(*seconds * 1000)));
  return std::nullopt;
}

std::optional<TimePoint> parse_iso_time(std::string_view text) {
  if (!has_shape(text, "9999-99-99T") && !has_shape(text, "9999-99-99 ")) return std::nullopt;
  return time_on(digits_at(text, 0, 4), digits_at(text, 5), digits_at(text, 8), text.substr(11));
}

std::optional<TimePoint> parse_common_log_time(std::string_view text) {
  constexpr std::string_view months = "Jan/Feb/Mar/Apr/May/Jun/Jul/Aug/Sep/Oct/Nov/Dec/";
  if (!has_shape(text, "99/___/9999:")) return std::nullopt;
  const auto month_at = months.find(text.substr(3, 4));
  if (month_at == std::string_view::npos) return std::nullopt;
  return time_on(digits_at(text, 7, 4), static_cast<int>(month_at / 4) + 1, digits_at(text, 0),
                 text.substr(12));
}

}  // namespace structcache::core::simulation
