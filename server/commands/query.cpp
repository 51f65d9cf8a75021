#include <iostream>

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "core/http/syntax.hpp"
#include "server/commands/input_files.hpp"
#include "server/commands/progress.hpp"
#include "server/commands/settings_options.hpp"
#include "server/proxy/pipeline.hpp"
#include "server/query/xml_settings.hpp"

namespace structcache::server {
namespace {

struct QueryArguments {
  std::string source;
  std::optional<std::string> expression;
  std::optional<std::string> format;
  std::vector<std::pair<std::string, std::string>> parameters;  // as /v1/query has them
  SettingsOptions settings;
};

struct ShapeOption {
  std::string_view name;
  std::string_view value;
  std::string_view help;
};

constexpr auto shape_options = std::to_array<ShapeOption>({
    {"field", "NAME=EXPR", "Make each result a record, with this field; may be repeated"},
    {"list", "NAME=EXPR", "A field that is an array of strings; may be repeated"},
    {"var", "NAME=TEXT", "The string $NAME; may be repeated"},
    {"sort", "EXPR", "Sort the results by this"},
    {"order", "asc|desc", "The direction of that"},
    {"offset", "N", "Pass over so many results"},
    {"limit", "N", "Give at most so many results"},
    {"drop", "EXPR", "In place of XPATH: the document without these nodes"},
    {"newest", "N", "In place of XPATH: the feed with only its N newest items"},
});

void add_shape_option(CLI::App& command, const ShapeOption& option, QueryArguments& arguments) {
  const auto note = [&option, &arguments](const std::vector<std::string>& values) {
    const std::string name(option.name);
    for (const auto& value : values) {
      const auto equals = value.find('=');
      if (!option.value.starts_with("NAME=")) {
        arguments.parameters.emplace_back(name, value);
      } else if (equals != std::string::npos) {
        arguments.parameters.emplace_back(name + '.' + value.substr(0, equals),
                                          value.substr(equals + 1));
      } else {
        throw CLI::ValidationError("--" + name, fmt::format("expected {}", option.value));
      }
    }
  };
  command
      .add_option_function<std::vector<std::string>>(fmt::format("--{}", option.name), note,
                                                     std::string(option.help))
      ->type_name(std::string(option.value))
      ->expected(1)
      ->allow_extra_args(false)
      ->take_all();
}

// Nothing for a bare expression. A call gives XML too unless it is told otherwise, or has records.
std::optional<Call> call_in_arguments(const QueryArguments& arguments) {
  if (arguments.parameters.empty()) {
    if (!arguments.expression) throw CLI::RequiredError("XPATH");
    return std::nullopt;
  }
  Call call{{.xpath = arguments.expression}};
  try {
    for (const auto& [name, value] : arguments.parameters) add_parameter(call, name, value);
  } catch (const Problem& problem) {
    throw CLI::ValidationError(std::string("structcache: ") + problem.what());
  }
  call.format = format_named(arguments.format.value_or(call.spec.fields.empty() ? "xml" : "json"));
  return call;
}

void note_repairs(std::string_view repairs) {
  if (!repairs.empty())
    std::cerr << "structcache: the document needed repairs: " << repairs << '\n';
}

std::string query_file(const QueryArguments& arguments, const std::optional<Call>& call,
                       const config::Settings& settings) {
  const auto limits = query_limits(settings);
  const auto query = call ? *PreparedCall::of(*call, limits).query
                          : xml::Query::parse(arguments.expression.value_or(""), limits);
  const auto document = read_input_document(arguments.source, settings);
  note_repairs(fmt::to_string(fmt::join(document->repairs(), ", ")));
  return xml::answer(*document, query, format_named(arguments.format.value_or("xml")), limits);
}

Task<> await_answer(Task<Reply> asking, Progress& progress, std::string& answer) {
  const auto reply = co_await asking;
  progress.wipe();
  answer = reply.body.view();
  if (reply.head.status != 200)
    throw std::runtime_error(nlohmann::json::parse(answer).value("detail", answer));
  note_repairs(reply.head.fields.get("XML-Repairs").value_or(""));
}

// Puts the request through the proxy's own pipeline, without a listener.
std::string query_url(const QueryArguments& arguments, const std::optional<Call>& call,
                      config::Settings settings) {
  settings.forward.enabled = true;
  settings.access.users_file.clear();
  settings.api.keys_file.clear();
  settings.log.access = "off";
  Progress progress;
  Loop loop;
  const auto shared = std::make_unique<SharedState>(settings, std::vector<SocketAddress>());
  shared->queries.note_progress = std::bind_front(&Progress::note, &progress);
  Pipeline pipeline(*shared, loop);

  Exchange exchange{*config::Address::parse("127.0.0.1")};
  exchange.request.head = {
      "GET",
      arguments.source,
      {{"XPath", arguments.expression.value_or("")},
       {"Accept", core::media_type_of(format_named(arguments.format.value_or("xml")))},
       {"User-Agent", "structcache/" STRUCTCACHE_VERSION}}};
  std::string answer;
  loop.run(await_answer(call ? pipeline.call_for_operator(exchange.client, *call, arguments.source)
                             : pipeline.respond(exchange),
                        progress, answer));
  return answer;
}

}  // namespace

void add_query_command(CLI::App& app) {
  auto* command = app.add_subcommand("query", "Print the answer that the proxy would give");
  command->footer(
      "Example:\n  structcache query feed.xml '/rss/channel/item[1]/title' --format text\n"
      "  structcache query feed.xml //item --limit 2 --field title=title\n"
      "  structcache query feed.xml --newest 10");
  const auto arguments = std::make_shared<QueryArguments>();
  command
      ->add_option("SOURCE", arguments->source,
                   "A file, an http or https URL, or - for standard input")
      ->required()
      ->type_name("");
  command->add_option("XPATH", arguments->expression, "What to select")->type_name("");
  command
      ->add_option("--format", arguments->format,
                   "The form of the answer: xml by default, and json for records")
      ->check(CLI::IsMember({"json", "text", "xml"}));
  for (const auto& option : shape_options) add_shape_option(*command, option, *arguments);
  arguments->settings.add_to(*command);
  command->callback([arguments] {
    const auto call = call_in_arguments(*arguments);
    const auto settings = arguments->settings.load();
    const auto& source = arguments->source;
    const bool is_url =
        core::istarts_with(source, "http://") || core::istarts_with(source, "https://");
    std::cout << (is_url ? query_url(*arguments, call, settings)
                         : query_file(*arguments, call, settings));
  });
}

}  // namespace structcache::server
