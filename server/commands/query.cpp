#include <iostream>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "core/http/syntax.hpp"
#include "server/commands/input_files.hpp"
#include "server/commands/progress.hpp"
#include "server/commands/settings_options.hpp"
#include "server/proxy/pipeline.hpp"
#include "server/query/xml_settings.hpp"
#include "xml/answer.hpp"

namespace structcache::server {
namespace {

struct QueryArguments {
  std::string source;
  std::string expression;
  std::string format = "xml";
  SettingsOptions settings;
};

struct NamedFormat {
  xml::Format format;
  std::string_view media_type;
};

const std::map<std::string, NamedFormat> named_formats = {
    {"xml", {xml::Format::xml, "application/xml"}},
    {"json", {xml::Format::json, "application/json"}},
    {"text", {xml::Format::text, "text/plain"}}};

void note_repairs(std::string_view repairs) {
  if (!repairs.empty())
    std::cerr << "structcache: the document needed repairs: " << repairs << '\n';
}

std::string query_file(const QueryArguments& arguments, const config::Settings& settings) {
  const auto limits = query_limits(settings);
  const auto query = xml::Query::parse(arguments.expression, limits);
  const auto document = read_input_document(arguments.source, settings);
  note_repairs(fmt::to_string(fmt::join(document->repairs(), ", ")));
  return xml::answer(*document, query, named_formats.at(arguments.format).format, limits);
}

Task<> ask_pipeline(Pipeline& pipeline, Exchange& exchange, Progress& progress,
                    std::string& answer) {
  const auto reply = co_await pipeline.respond(exchange);
  progress.wipe();
  note_repairs(reply.head.fields.get("XML-Repairs").value_or(""));
  answer = reply.body.view();
}

// Puts the request through the proxy's own pipeline, without a listener.
std::string query_url(const QueryArguments& arguments, config::Settings settings) {
  settings.forward.enabled = true;
  settings.access.users_file.clear();
  settings.log.access = "off";
  Progress progress;
  Loop loop;
  const auto shared = std::make_unique<SharedState>(settings, std::vector<SocketAddress>());
  shared->queries.note_progress = std::bind_front(&Progress::note, &progress);
  Pipeline pipeline(*shared, loop);

  Exchange exchange{*config::Address::parse("127.0.0.1")};
  exchange.request.head = {"GET",
                           arguments.source,
                           {{"XPath", arguments.expression},
                            {"Accept", named_formats.at(arguments.format).media_type},
                            {"User-Agent", "structcache/" STRUCTCACHE_VERSION}}};
  std::string answer;
  loop.run(ask_pipeline(pipeline, exchange, progress, answer));
  return answer;
}

}  // namespace

void add_query_command(CLI::App& app) {
  auto* command = app.add_subcommand("query", "Print the answer that the proxy would give");
  command->footer(
      "Example:\n  structcache query feed.xml '/rss/channel/item[1]/title' --format text");
  const auto arguments = std::make_shared<QueryArguments>();
  command
      ->add_option("SOURCE", arguments->source,
                   "A file, an http or https URL, or - for standard input")
      ->required()
      ->type_name("");
  command->add_option("XPATH", arguments->expression, "An XPath 1.0 expression")
      ->required()
      ->type_name("");
  command->add_option("--format", arguments->format, "The form of the answer")
      ->check(CLI::IsMember(named_formats))
      ->capture_default_str();
  arguments->settings.add_to(*command);
  command->callback([arguments] {
    const auto settings = arguments->settings.load();
    const auto& source = arguments->source;
    const bool is_url =
        core::istarts_with(source, "http://") || core::istarts_with(source, "https://");
    std::cout << (is_url ? query_url(*arguments, settings) : query_file(*arguments, settings));
  });
}

}  // namespace structcache::server
