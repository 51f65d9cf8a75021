#include <algorithm>
#include <iostream>
#include <set>

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "server/commands/input_files.hpp"
#include "server/commands/settings_options.hpp"
#include "xml/dtd/factor_table.hpp"
#include "xml/dtd/writer.hpp"
#include "xml/inference/extractor.hpp"
#include "xml/text/ascii.hpp"

namespace structcache::server {
namespace {

struct DtdArguments {
  std::vector<std::string> files;
  bool infer = false;
  bool factors = false;
  SettingsOptions settings;
};

// What the files say about their structure, taken together.
struct Schema {
  xml::Dtd dtd;
  std::set<std::string> roots;  // of the documents among them
};

bool names_dtd_file(const std::string& path) {
  return xml::equals_in_any_case(std::filesystem::path(path).extension().string(), ".dtd");
}

bool declares_content(const xml::Dtd& dtd) {
  return std::ranges::any_of(dtd.elements,
                             [](const auto& entry) { return entry.second.content.has_value(); });
}

Schema read_schema(const DtdArguments& arguments, const config::Settings& settings) {
  Schema schema;
  xml::DtdExtractor extractor;
  // The cache's own factors rest on inference for whatever a DTD leaves out.
  bool needs_inference = arguments.infer || arguments.factors;
  for (const auto& file : arguments.files) {
    if (names_dtd_file(file)) {
      schema.dtd.complete_with(read_input_dtd(file, settings));
      continue;
    }
    const auto document = read_input_document(file, settings);
    if (!document->repairs().empty()) {
      std::cerr << fmt::format("structcache: {} needed repairs: {}\n", file,
                               fmt::join(document->repairs(), ", "));
    }
    schema.roots.emplace(xml::root_name(*document));
    extractor.add(*document);
    if (!arguments.infer) schema.dtd.complete_with(document->dtd());
    if (!declares_content(document->dtd())) needs_inference = true;
  }
  if (needs_inference) schema.dtd.complete_with(extractor.dtd());
  return schema;
}

void print_factors(const Schema& schema) {
  const auto table = xml::factor_table(schema.dtd, schema.roots);
  std::cout << nlohmann::json(table.factors).dump(2) << '\n';
  if (!table.is_complete) {
    std::cerr << "structcache: the DTD unfolds into too many paths; these are the "
              << table.factors.size() << " nearest to the root\n";
  }
}

void run_dtd(const DtdArguments& arguments) {
  const auto dtd_file = std::ranges::find_if(arguments.files, names_dtd_file);
  if (arguments.infer && dtd_file != arguments.files.end()) {
    throw CLI::ValidationError("--infer", "needs documents, and " + *dtd_file + " is a DTD");
  }
  const auto schema = read_schema(arguments, arguments.settings.load());
  if (arguments.factors) {
    print_factors(schema);
  } else {
    std::cout << xml::write_dtd(schema.dtd);
  }
}

}  // namespace

void add_dtd_command(CLI::App& app) {
  auto* command = app.add_subcommand(
      "dtd", "Print the declared or inferred DTD of documents, or its multiplication factors");
  command->footer("Example:\n  structcache dtd monday.xml tuesday.xml --infer > feed.dtd");
  const auto arguments = std::make_shared<DtdArguments>();
  command->add_option("FILE", arguments->files, "A document, a .dtd file, or - for standard input")
      ->required()
      ->type_name("");
  command->add_flag("--infer", arguments->infer, "Infer the DTD even where one is declared");
  command->add_flag("--factors", arguments->factors,
                    "Print a JSON object from element path to multiplication factor");
  arguments->settings.add_to(*command);
  command->callback([arguments] { run_dtd(*arguments); });
}

}  // namespace structcache::server
