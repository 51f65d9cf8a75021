#include "server/api/views.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "config/values/error.hpp"
#include "config/values/nearest.hpp"
#include "server/http/problem.hpp"
#include "server/query/xml_settings.hpp"
#include "xml/xpath/parser.hpp"

namespace structcache::server {
namespace {

std::vector<std::string> variables_used_by(const xml::QuerySpec& spec) {
  std::vector<std::string> names;
  const auto add = [&names](const std::string& expression) {
    try {
      std::ranges::move(xml::variables_in(expression), std::back_inserter(names));
    } catch (const xml::Error&) {
      return;  // Parsing it tells which member is at fault.
    }
  };
  for (const auto* member : {&spec.xpath, &spec.sort, &spec.drop}) add(member->value_or(""));
  for (const auto& field : spec.fields) add(field.expression);
  return names;
}

// A misspelt variable must not silently leave the default in force.
void check_variables(const xml::Variables& given, const std::vector<std::string>& used) {
  for (const auto& [name, value] : given) {
    if (std::ranges::count(used, name) > 0) continue;
    throw Problem(problems::bad_request,
                  fmt::format("The view has no variable {}{}", quoted_name(name),
                              used.empty() ? "."
                                           : fmt::format("; did you mean `{}`?",
                                                         config::nearest_name(name, used))));
  }
}

}  // namespace

Views::Views(const config::Settings& settings, const std::optional<core::Url>& site)
    : limits_(query_limits(settings)) {
  for (const auto& [name, json] : settings.api.views) {
    try {
      views_.emplace(name, read(json, site));
    } catch (const Problem& problem) {
      throw config::Error(fmt::format("api.views: {}: {}", name, problem.what()));
    }
  }
}

Views::View Views::read(const std::string& json, const std::optional<core::Url>& site) const {
  auto object = parse_call_json(json);
  View view;
  if (const auto url = take_text(object, "url")) view.source = source_url(*url, site);
  view.call = call_in_json(object);
  view.variables = variables_used_by(view.call.spec);

  // A variable without a default is for the caller to give.
  auto trial = view.call;
  for (const auto& name : view.variables) trial.spec.variables.try_emplace(name);
  PreparedCall::of(trial, limits_);
  check_variables(view.call.spec.variables, view.variables);
  return view;
}

PreparedCall Views::prepare(std::string_view name, const Call& added) const {
  const auto found = views_.find(name);
  if (found == views_.end()) {
    std::vector<std::string_view> names;
    names.reserve(views_.size());
    for (const auto& entry : views_) names.push_back(entry.first);
    throw Problem(problems::no_such_page,
                  names.empty()
                      ? "There are no views (api.views)."
                      : fmt::format("There is no view {}; did you mean `{}`?", quoted_name(name),
                                    config::nearest_name(name, names)));
  }
  const auto& view = found->second;
  const auto& own = added.spec;
  if (own.xpath || !own.fields.empty() || own.sort || own.is_descending.has_value() || own.drop ||
      own.newest || added.format) {
    throw Problem(problems::bad_request,
                  "A view takes only `url`, variables, `offset` and `limit` from its caller.");
  }
  check_variables(own.variables, view.variables);

  auto call = view.call;
  for (const auto& [variable, value] : own.variables) call.spec.variables[variable] = value;
  if (own.offset) call.spec.offset = own.offset;
  if (own.limit) call.spec.limit = own.limit;
  auto prepared = PreparedCall::of(call, limits_);
  prepared.source = view.source;
  return prepared;
}

}  // namespace structcache::server
