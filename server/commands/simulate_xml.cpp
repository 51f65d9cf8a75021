#include <filesystem>
#include <iostream>

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <unistd.h>

#include "core/simulation/queries/query_file.hpp"
#include "core/simulation/queries/query_generator.hpp"
#include "core/simulation/queries/query_replay.hpp"
#include "core/simulation/report/progress.hpp"
#include "core/simulation/report/report.hpp"
#include "server/commands/commands.hpp"
#include "server/commands/input_files.hpp"
#include "server/commands/placement/files.hpp"
#include "server/commands/placement/parameters.hpp"

namespace structcache::server {
namespace {

namespace simulation = core::simulation;
using simulation::QueryKind;
using simulation::Unit;

const std::map<std::string, QueryKind> query_kinds = {{"similar", QueryKind::similar},
                                                      {"subsets", QueryKind::subsets},
                                                      {"paths", QueryKind::paths},
                                                      {"predicates", QueryKind::predicates},
                                                      {"mix", QueryKind::mix}};

const std::vector<simulation::Column> query_metrics = {
    {"hit_ratio", "hit ratio", Unit::ratio},
    {"byte_hit_ratio", "byte hit ratio", Unit::ratio},
    {"origin_bytes", "origin bytes", Unit::bytes},
    {"gzipped_origin_bytes", "if gzipped", Unit::bytes},
    {"cpu_seconds", "CPU time", Unit::seconds}};

struct XmlStudy {
  std::vector<std::string> sources;
  std::string policies = "structcache,structcache-classic,gdfs,gds,documents,packed-documents";
  std::string sizes = "0.1%,0.5%,2%,5%";
  std::string queries;
  std::string workload = "mix";
  simulation::QueryMix mix{.requests = 20'000, .document_skew = 0.8, .query_skew = 0.8, .seed = 1};
  std::optional<std::size_t> warm_up;
  std::string cost_model = "requests";
  std::string format = "table";
  std::string svg;
  std::string metric = "hit_ratio";
  std::string title = "simulate xml";
  bool progress = false;
};

std::vector<std::filesystem::path> document_paths(const std::vector<std::string>& sources) {
  std::vector<std::filesystem::path> paths;
  for (const auto& source : sources) {
    if (!std::filesystem::is_directory(source)) {
      paths.emplace_back(source);
      continue;
    }
    const auto first = std::ssize(paths);
    for (const auto& entry : std::filesystem::directory_iterator(source)) {
      const auto kind = entry.path().extension();
      if (kind == ".xml" || kind == ".rss" || kind == ".atom") paths.push_back(entry.path());
    }
    if (std::ssize(paths) == first)
      throw std::runtime_error(source + " has no .xml, .rss or .atom files");
    std::sort(paths.begin() + first, paths.end());
  }
  return paths;
}

simulation::Corpus read_corpus(const std::vector<std::string>& sources) {
  const config::Settings settings;
  simulation::Corpus corpus;
  for (const auto& path : document_paths(sources)) {
    core::Bytes bytes(read_input_bytes(path, settings));
    const auto start = simulation::thread_time();
    auto tree = read_input_document(path, settings);
    corpus.emplace_back(path.filename(), bytes, std::move(tree), simulation::thread_time() - start);
  }
  return corpus;
}

std::vector<std::string> checked_policies(const std::string& list) {
  auto policies = split_list(list);
  try {
    for (const auto& policy : policies) simulation::make_query_cache(policy, 0);
  } catch (const std::invalid_argument& error) {
    throw CLI::ValidationError("--policy", error.what());
  }
  return policies;
}

simulation::Report measure_queries(const XmlStudy& study) {
  using enum simulation::Progress::Style;
  const auto policies = checked_policies(study.policies);
  const std::array parameters = {Parameter{"size", Parameter::Kind::capacity}};
  const auto sizes = make_sweep(parameters, {{"size", study.sizes}}, {}, false).points;
  const auto unattended = study.progress ? lines : silent;
  simulation::Progress progress(std::cerr, isatty(STDERR_FILENO) == 1 ? terminal : unattended,
                                1 + sizes.size() * policies.size());

  progress.begin_step("reading the documents");
  const auto corpus = read_corpus(study.sources);
  std::size_t corpus_bytes = 0;
  for (const auto& document : corpus) corpus_bytes += document.bytes.size();
  auto mix = study.mix;
  mix.kind = query_kinds.at(study.workload);
  auto requests =
      study.queries.empty() ? generate_queries(corpus, mix) : read_queries(study.queries, corpus);
  const auto warm_up = study.warm_up.value_or(study.queries.empty() ? requests.size() / 2 : 0);
  if (warm_up >= requests.size())
    throw CLI::ValidationError("--warm-up", "leaves no query to count");

  simulation::Report report{
      study.title, {"size", "cache size", Unit::bytes}, "policy", query_metrics};
  report.settings = {{"documents", std::to_string(corpus.size())},
                     {"corpus-bytes", std::to_string(corpus_bytes)},
                     {"workload", study.queries.empty() ? study.workload : study.queries},
                     {"requests", std::to_string(requests.size())},
                     {"warm-up", std::to_string(warm_up)},
                     {"zipf", fmt::to_string(mix.document_skew)},
                     {"query-zipf", fmt::to_string(mix.query_skew)},
                     {"cost-model", study.cost_model},
                     {"seed", std::to_string(mix.seed)}};
  const simulation::QueryReplay replay(corpus, std::move(requests), warm_up,
                                       core::cost_model_named(study.cost_model));
  for (const auto& size : sizes) {
    const auto capacity = size.capacity("size", corpus_bytes);
    for (const auto& policy : policies) {
      progress.begin_step(fmt::format("{} at {}", policy, size["size"].text));
      const auto totals = replay.run(*simulation::make_query_cache(policy, capacity));
      report.rows.push_back(
          {static_cast<double>(capacity),
           size["size"].text,
           policy,
           {totals.hits / totals.requests, totals.hit_bytes / totals.answer_bytes,
            totals.origin_bytes, totals.gzipped_origin_bytes, totals.time.count()}});
    }
  }
  return report;
}

void declare_workload(CLI::App& command, XmlStudy& study) {
  auto* file =
      command.add_option("--queries", study.queries, "Replay these lines of DOCUMENT?XPATH")
          ->type_name("FILE");
  for (auto* option : {
           command.add_option("--workload", study.workload, "The paper's kinds of query")
               ->check(CLI::IsMember(query_kinds)),
           command.add_option("--requests", study.mix.requests, "Queries to generate")
               ->check(CLI::Range(1, 10'000'000)),
           command.add_option("--zipf", study.mix.document_skew, "Zipf exponent of documents")
               ->check(CLI::Range(0.0, 10.0)),
           command
               .add_option("--query-zipf", study.mix.query_skew,
                           "Zipf exponent of paths and values")
               ->check(CLI::Range(0.0, 10.0)),
           command.add_option("--seed", study.mix.seed, "The same seed repeats the run"),
       }) {
    option->capture_default_str()->excludes(file);
  }
  command.add_option("--warm-up", study.warm_up,
                     "Queries not counted [half if generated, none of a file]");
}

void declare_output(CLI::App& command, XmlStudy& study) {
  std::vector<std::string> keys(query_metrics.size());
  std::ranges::transform(query_metrics, keys.begin(), &simulation::Column::key);
  for (auto* option : {
           command.add_option("--format", study.format, "How to print the results")
               ->check(CLI::IsMember({"table", "json"})),
           command.add_option("--svg", study.svg, "Also draw a chart")->type_name("FILE"),
           command.add_option("--metric", study.metric, "What the chart shows")
               ->check(CLI::IsMember(keys)),
           command.add_option("--title", study.title, "The chart's title"),
       }) {
    option->capture_default_str()->group("Output");
  }
  command
      .add_flag("--progress", study.progress, "Show progress even if standard error is no terminal")
      ->group("Output");
}

}  // namespace

void add_simulate_xml_command(CLI::App& simulate) {
  auto* command =
      simulate.add_subcommand("xml", "Compare the XML policies on queries over some documents");
  command->footer(
      "Policies:\n"
      "  structcache, structcache-classic  each also with :no-factors, :no-scores or "
      ":no-narrower,\n"
      "                                    and the first with :no-packing\n"
      "  gdfs, gds, lru                    answers only\n"
      "  documents, packed-documents       whole documents under GDFS\n\n"
      "Example:\n  structcache simulate xml feeds/ --size 1%,5% --svg hits.svg");
  const auto study = std::make_shared<XmlStudy>();
  command->add_option("documents", study->sources, "XML files, or folders of them")
      ->required()
      ->type_name("PATH");
  command->add_option("--policy", study->policies, "See below")
      ->type_name("LIST")
      ->capture_default_str();
  command
      ->add_option("--size", study->sizes,
                   "Cache sizes, such as 2MiB, or shares of the documents' bytes")
      ->type_name("LIST")
      ->capture_default_str();
  command
      ->add_option("--cost-model", study->cost_model,
                   "Whether a miss costs the same for all documents, or by size")
      ->check(CLI::IsMember({"requests", "bytes"}))
      ->capture_default_str();
  declare_workload(*command, *study);
  declare_output(*command, *study);
  command->callback([study] {
    const auto report = measure_queries(*study);
    (study->format == "json" ? simulation::write_json : simulation::write_table)(std::cout, report);
    if (!study->svg.empty())
      write_file(study->svg, [&](std::ostream& out) { write_chart(out, report, study->metric); });
  });
}

}  // namespace structcache::server
