#include "server/commands/simulation/sweep_options.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "config/values/error.hpp"
#include "config/values/units.hpp"
#include "core/http/syntax.hpp"

namespace structcache::server {
namespace {

using core::simulation::Parameter;
using core::simulation::ParameterTexts;
using core::simulation::Point;
using core::simulation::Sweep;

double parse_decimal(std::string_view text) {
  double number = 0;
  const auto* end = std::to_address(text.end());
  const auto result = std::from_chars(std::to_address(text.begin()), end, number);
  if (result.ec != std::errc{} || result.ptr != end || !std::isfinite(number)) {
    throw config::Error(fmt::format(R"("{}" is not a number)", text));
  }
  return number;
}

double parse_amount(Parameter::Kind kind, std::string_view text) {
  using enum Parameter::Kind;
  if (kind == bytes || kind == capacity) return static_cast<double>(config::parse_size(text));
  if (kind == time) return std::chrono::duration<double>(config::parse_time(text)).count();
  const auto amount = parse_decimal(text);
  if (kind == count && amount != std::floor(amount))
    throw config::Error(fmt::format("{} is not a whole number", text));
  if (kind == share && amount != 0)
    throw config::Error(fmt::format("{} needs a percent sign", text));
  return amount;
}

Point::Value parse_value(const Parameter& parameter, const std::string& text) {
  using enum Parameter::Kind;
  if (parameter.kind == word) {
    if (std::ranges::count(parameter.words, text) > 0) return {text};
    throw config::Error(
        fmt::format(R"("{}" is not one of {})", text, fmt::join(parameter.words, ", ")));
  }
  const bool is_share =
      text.ends_with('%') && (parameter.kind == share || parameter.kind == capacity);
  const auto amount = is_share ? parse_decimal(text.substr(0, text.size() - 1))
                               : parse_amount(parameter.kind, text);
  const auto most = is_share ? std::min(parameter.most, 1000.0) : parameter.most;
  if (amount < parameter.least || amount > most) {
    throw config::Error(
        fmt::format("{} is not from {} to {}{}", text, parameter.least, most, is_share ? "%" : ""));
  }
  return {text, is_share ? amount / 100 : amount, is_share};
}

std::vector<Point::Value> parse_values(const Parameter& parameter, const std::string& list) {
  std::vector<Point::Value> values;
  try {
    if (parameter.kind == Parameter::Kind::word) return {parse_value(parameter, list)};
    for (const auto& text : list_items(list)) values.push_back(parse_value(parameter, text));
  } catch (const config::Error& error) {
    throw CLI::ValidationError(fmt::format("--{}", parameter.name), error.what());
  }
  return values;
}

}  // namespace

Sweep make_sweep(std::span<const Parameter> parameters, const ParameterTexts& given,
                 const ParameterTexts& preset, bool single_point) {
  const bool list_is_given = std::ranges::any_of(
      given, [](const auto& option) { return list_items(option.second).size() > 1; });
  Sweep sweep;
  Point common;
  std::vector<Point::Value> axis_values;
  for (const auto& parameter : parameters) {
    const std::string name(parameter.name);
    const bool is_given = given.contains(name);
    const auto& source = is_given ? given : preset;
    if (!source.contains(name) && parameter.fallback.empty()) continue;
    const auto text = source.contains(name) ? source.at(name) : std::string(parameter.fallback);

    auto values = parse_values(parameter, text);
    if (values.size() == 1 || (!is_given && (list_is_given || single_point))) {
      common.set(name, values[values.size() / 2]);
      sweep.texts[name] = common[name].text;
    } else if (sweep.axis || single_point) {
      throw CLI::ValidationError("--" + name,
                                 fmt::format("cannot be a list together with --{}",
                                             sweep.axis ? sweep.axis->name : "timeline"));
    } else {
      sweep.axis = &parameter;
      sweep.texts[name] = text;
      axis_values = std::move(values);
    }
  }

  if (!sweep.axis) {
    sweep.axis = &parameters.front();
    axis_values = {common[sweep.axis->name]};
  }
  for (const auto& value : axis_values)
    sweep.points.emplace_back(common).set(sweep.axis->name, value);
  return sweep;
}

std::vector<std::string> list_items(std::string_view list) {
  const auto members = core::split_list(list);
  std::vector<std::string> items(members.begin(), members.end());
  if (std::ssize(items) <= std::ranges::count(list, ',')) items.emplace_back();
  return items;
}

}  // namespace structcache::server
