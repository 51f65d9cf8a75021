#include "config/values/units.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <span>

#include <fmt/format.h>
#include <strings.h>

#include "config/values/error.hpp"

namespace structcache::config {
namespace {

struct Unit {
  const char* name;
  std::uint64_t scale;
};

// In the order in which they are tried for printing. A lone letter is binary, as in nginx and
// Docker.
constexpr auto size_units = std::to_array<Unit>({{"TiB", 1ULL << 40},
                                                 {"GiB", 1ULL << 30},
                                                 {"MiB", 1ULL << 20},
                                                 {"KiB", 1ULL << 10},
                                                 {"B", 1},
                                                 {"", 1},
                                                 {"TB", 1'000'000'000'000},
                                                 {"GB", 1'000'000'000},
                                                 {"MB", 1'000'000},
                                                 {"kB", 1'000},
                                                 {"T", 1ULL << 40},
                                                 {"G", 1ULL << 30},
                                                 {"M", 1ULL << 20},
                                                 {"K", 1ULL << 10},
                                                 {"Ti", 1ULL << 40},
                                                 {"Gi", 1ULL << 30},
                                                 {"Mi", 1ULL << 20},
                                                 {"Ki", 1ULL << 10}});
constexpr auto time_units = std::to_array<Unit>(
    {{"d", 86'400'000}, {"h", 3'600'000}, {"m", 60'000}, {"s", 1'000}, {"ms", 1}, {"min", 60'000}});

std::optional<std::uint64_t> parse_quantity(std::string_view text, std::span<const Unit> units,
                                            double largest) {
  double number = 0;
  const auto [end, error] =
      std::from_chars(text.begin(), text.end(), number, std::chars_format::fixed);
  if (error != std::errc{} || std::isnan(number) || number < 0) return std::nullopt;
  std::string name(end, text.end());
  std::erase(name, ' ');
  const auto unit = std::ranges::find_if(
      units, [&](const Unit& known) { return strcasecmp(known.name, name.c_str()) == 0; });
  if (unit == units.end()) return std::nullopt;
  const double scaled = number * static_cast<double>(unit->scale);
  // A fraction of the smallest unit is more likely a thousands separator than meant.
  if (scaled > largest || (unit->scale == 1 && scaled != std::floor(scaled))) return std::nullopt;
  return std::llround(scaled);
}

std::string format_quantity(std::uint64_t value, std::span<const Unit> units) {
  if (value == 0) return "0";
  const auto unit =
      std::ranges::find_if(units, [&](const Unit& known) { return value % known.scale == 0; });
  return fmt::format("{}{}", value / unit->scale, unit->name);
}

}  // namespace

std::size_t parse_size(std::string_view text) {
  constexpr double one_pebibyte = 0x1p50;
  if (const auto bytes = parse_quantity(text, size_units, one_pebibyte)) return *bytes;
  throw Error(fmt::format("\"{}\" is not a size; write it like 4096, 64KiB, 256MiB or 2GiB", text));
}

std::chrono::milliseconds parse_time(std::string_view text) {
  constexpr double a_century = 100 * 365 * 86'400'000.0;
  if (text == "0") return {};
  if (const auto count = parse_quantity(text, time_units, a_century))
    return std::chrono::milliseconds(*count);
  throw Error(fmt::format(
      "\"{}\" is not a time; write it with a unit, like 250ms, 30s, 5m, 2h or 1d", text));
}

std::string format_size(std::size_t bytes) {
  return format_quantity(bytes, size_units);
}

std::string format_time(std::chrono::milliseconds time) {
  return format_quantity(time.count(), time_units);
}

}  // namespace structcache::config
