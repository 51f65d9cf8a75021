#include "xml/text/timestamp.hpp"

#include <array>
#include <chrono>
#include <limits>
#include <optional>

#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

struct NamedZone {
  std::string_view name;
  int minutes;
};

// Those of RFC 822, and others that feeds use. A name with rival meanings, such as IST, is absent.
constexpr auto named_zones = std::to_array<NamedZone>({
    {"Z", 0},       {"UT", 0},      {"UTC", 0},    {"GMT", 0},    {"EST", -300}, {"EDT", -240},
    {"CST", -360},  {"CDT", -300},  {"MST", -420}, {"MDT", -360}, {"PST", -480}, {"PDT", -420},
    {"AKST", -540}, {"AKDT", -480}, {"HST", -600}, {"AST", -240}, {"ADT", -180}, {"NST", -210},
    {"NDT", -150},  {"BRT", -180},  {"WET", 0},    {"WEST", 60},  {"BST", 60},   {"CET", 60},
    {"CEST", 120},  {"MET", 60},    {"MEST", 120}, {"MEZ", 60},   {"MESZ", 120}, {"EET", 120},
    {"EEST", 180},  {"SAST", 120},  {"MSK", 180},  {"MSD", 240},  {"ICT", 420},  {"HKT", 480},
    {"SGT", 480},   {"AWST", 480},  {"JST", 540},  {"KST", 540},  {"ACST", 570}, {"ACDT", 630},
    {"AEST", 600},  {"AEDT", 660},  {"NZST", 720}, {"NZDT", 780},
});

constexpr auto english_months =
    std::to_array<std::string_view>({"january", "february", "march", "april", "may", "june", "july",
                                     "august", "september", "october", "november", "december"});

class DateReader {
 public:
  explicit DateReader(std::string_view text) : rest_(trim_space(text)) {}

  std::optional<double> seconds() {
    const auto leading = take_while(rest_, is_digit).size();
    if (leading < 4) {
      read_rfc_822();
    } else if (rest_.substr(leading).starts_with('-') && leading == 4) {
      read_rfc_3339();
    } else {
      read_xmltv();
    }
    const int zone = zone_minutes();
    const auto date = std::chrono::year(year_) / month_ / day_;
    const bool is_midnight = hour_ == 24 && minute_ == 0 && second_ == 0;
    if (has_failed_ || !rest_.empty() || !date.ok() || (hour_ > 23 && !is_midnight) ||
        minute_ > 59 || second_ > 60) {
      return std::nullopt;
    }
    const auto days = static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
    return (days * 86400) + (hour_ * 3600) + ((minute_ - zone) * 60) + second_ + fraction_;
  }

 private:
  void read_rfc_822() {
    // The weekday, which may be in any language.
    skip([](char c) { return may_start_name(c) || c == '.'; });
    skip([](char c) { return c == ',' || is_space(c); });
    const auto is_gap = [](char c) { return c == '-' || c == '.' || c == ',' || is_space(c); };
    day_ = number(1, 2);
    skip(is_gap);
    month_ = month();
    skip(is_gap);
    const bool is_short = take_while(rest_, is_digit).size() == 2;
    year_ = is_short ? number(2, 2) : number(4, 4);
    if (is_short) year_ += year_ < 50 ? 2000 : 1900;
    skip([](char c) { return c == ',' || is_space(c); });
    if (at_digit()) read_time();
  }

  void read_rfc_3339() {
    year_ = number(4, 4);
    if (accept('-')) month_ = number(2, 2);
    if (!accept('-')) return;
    day_ = number(2, 2);
    skip(is_space);
    if (accept('T') || accept('t') || at_digit()) read_time();
  }

  // Any start of YYYYMMDDhhmmss.
  void read_xmltv() {
    year_ = number(4, 4);
    for (int* part : {&month_, &day_, &hour_, &minute_, &second_}) {
      if (at_digit()) *part = number(2, 2);
    }
  }

  void read_time() {
    hour_ = number(1, 2);
    has_failed_ |= !accept(':');
    minute_ = number(2, 2);
    if (!accept(':')) return;
    second_ = number(2, 2);
    if (!accept('.')) return;
    has_failed_ |= !at_digit();
    double unit = 1;
    for (const char digit : skip(is_digit)) fraction_ += (digit - '0') * (unit /= 10);
  }

  // As in `EST`, `+0100`, `-05:00`, `GMT+2` and `+0000 (UTC)`.
  int zone_minutes() {
    skip(is_space);
    int minutes = 0;
    if (const auto name = skip(is_letter); !name.empty()) {
      const auto* zone = std::ranges::find_if(
          named_zones, [&](const NamedZone& one) { return equals_in_any_case(one.name, name); });
      has_failed_ |= zone == named_zones.end();
      if (!has_failed_) minutes = zone->minutes;
    }
    const bool is_behind = accept('-');
    if (minutes == 0 && (is_behind || accept('+'))) {
      const int hours = number(1, take_while(rest_, is_digit).size() == 3 ? 1 : 2);
      const int more = accept(':') || at_digit() ? number(2, 2) : 0;
      has_failed_ |= hours > 23 || more > 59;
      minutes = ((hours * 60) + more) * (is_behind ? -1 : 1);
    }
    skip(is_space);
    if (rest_.starts_with('(') && rest_.ends_with(')')) rest_ = {};
    return minutes;
  }

  int month() {
    const auto name = skip(is_letter);
    int number = 0;
    for (const auto whole : english_months) {
      ++number;
      if (name.size() >= 3 && starts_in_any_case(whole, name)) return number;
    }
    return 0;
  }

  int number(std::size_t least_digits, std::size_t most_digits) {
    const auto digits = take_while(rest_.substr(0, most_digits), is_digit);
    has_failed_ |= digits.size() < least_digits;
    rest_.remove_prefix(digits.size());
    int value = 0;
    for (const char digit : digits) value = (value * 10) + (digit - '0');
    return value;
  }

  bool at_digit() const { return !rest_.empty() && is_digit(rest_.front()); }

  bool accept(char wanted) {
    if (!rest_.starts_with(wanted)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  template <typename Predicate>
  std::string_view skip(Predicate accepts) {
    const auto skipped = take_while(rest_, accepts);
    rest_.remove_prefix(skipped.size());
    return skipped;
  }

  std::string_view rest_;
  bool has_failed_ = false;
  int year_ = 0;
  int month_ = 1;
  int day_ = 1;
  int hour_ = 0;
  int minute_ = 0;
  int second_ = 0;
  double fraction_ = 0;
};

}  // namespace

double parse_timestamp(std::string_view text) {
  return DateReader(text).seconds().value_or(std::numeric_limits<double>::quiet_NaN());
}

}  // namespace structcache::xml
