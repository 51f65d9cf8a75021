#include <CLI/CLI.hpp>

#include "core/placement/policies/mode.hpp"
#include "core/simulation/queries/query_caches.hpp"
#include "core/simulation/studies/query_study.hpp"
#include "server/commands/commands.hpp"
#include "server/commands/input_files.hpp"
#include "server/commands/simulation/named_files.hpp"
#include "server/commands/simulation/output_options.hpp"
#include "server/commands/simulation/sweep_options.hpp"

namespace structcache::server {
namespace {

namespace simulation = core::simulation;

constexpr std::string_view usual_xml_policies =
    "structcache,structcache-classic,gdfs,gds,documents,packed-documents";

struct XmlStudyOptions {
  std::vector<std::string> sources;
  std::string policies;
  std::string cluster;
  std::string placements = "everywhere,path,greedy";
  std::string sizes = "0.1%,0.5%,2%,5%";
  simulation::QueryStudy study;
  OutputOptions output{"simulate xml"};
};

simulation::Corpus read_corpus(const std::vector<std::string>& sources) {
  const config::Settings settings;
  simulation::Corpus corpus;
  for (const auto& path : simulation::document_paths(sources)) {
    core::Bytes bytes(read_input_bytes(path, settings));
    const auto start = simulation::thread_time();
    auto tree = read_input_document(path, settings);
    corpus.emplace_back(path.filename(), bytes, std::move(tree), simulation::thread_time() - start);
  }
  return corpus;
}

std::vector<std::string> checked_policies(const std::string& list) {
  auto policies = list_items(list);
  try {
    for (const auto& policy : policies) simulation::make_query_cache(policy, 0);
  } catch (const std::invalid_argument& error) {
    throw CLI::ValidationError("--policy", error.what());
  }
  return policies;
}

void put_on_cluster(simulation::QueryStudy& study, const XmlStudyOptions& options) {
  if (options.policies.empty()) study.policies = {"structcache"};
  const auto& policy = study.policies.front();
  if (study.policies.size() > 1 || policy.ends_with("documents") ||
      policy.find(':') != std::string::npos)
    throw CLI::ValidationError("--policy", "a cluster takes one value of cache.xml_policy");
  study.placements = list_items(options.placements);
  for (const auto& name : study.placements) {
    if (core::placement::mode_named(name)) continue;
    throw CLI::ValidationError(
        "--placement", fmt::format("{} is not one of {}", name, core::placement::mode_names()));
  }
  study.cluster = read_cluster_file(options.cluster).topology;
}

simulation::Report run_query_study(const XmlStudyOptions& options) {
  auto study = options.study;
  study.policies = checked_policies(options.policies.empty() ? std::string(usual_xml_policies)
                                                             : options.policies);
  if (!options.cluster.empty()) put_on_cluster(study, options);
  const std::array parameters = {
      simulation::Parameter{"size", simulation::Parameter::Kind::capacity}};
  study.sizes = make_sweep(parameters, {{"size", options.sizes}}, {}, false).points;
  auto progress = options.output.progress(1 + study.sizes.size() * study.series().size());

  progress.begin_step("reading the documents");
  const auto corpus = read_corpus(options.sources);
  auto requests = requests_of(study, corpus);
  if (study.uncounted(requests.size()) >= requests.size())
    throw CLI::ValidationError("--warm-up", "leaves no query to count");
  auto report = measure(study, corpus, std::move(requests), progress);
  report.title = options.output.title();
  return report;
}

void declare_workload(CLI::App& command, simulation::QueryStudy& study) {
  auto* file =
      command.add_option("--queries", study.queries, "Replay these lines of DOCUMENT?XPATH")
          ->type_name("FILE");
  for (auto* option : {
           command.add_option("--workload", study.workload, "The paper's kinds of query")
               ->check(CLI::IsMember(simulation::query_kinds())),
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
  const auto options = std::make_shared<XmlStudyOptions>();
  command->add_option("documents", options->sources, "XML files, or folders of them")
      ->required()
      ->type_name("PATH");
  command->add_option("--policy", options->policies, "See below")
      ->type_name("LIST")
      ->default_str(std::string(usual_xml_policies));
  auto* cluster =
      command
          ->add_option(
              "--cluster", options->cluster,
              "Compare placement modes on the nodes of these settings, each of the given size")
          ->type_name("FILE");
  command->add_option("--placement,--scheme", options->placements, "Values of cluster.placement")
      ->type_name("LIST")
      ->capture_default_str()
      ->needs(cluster);
  command
      ->add_option("--size", options->sizes,
                   "Cache sizes, such as 2MiB, or shares of the documents' bytes")
      ->type_name("LIST")
      ->capture_default_str();
  command
      ->add_option("--cost-model", options->study.cost_model,
                   "Whether a miss costs the same for all documents, or by size")
      ->check(CLI::IsMember({"requests", "bytes"}))
      ->capture_default_str();
  declare_workload(*command, options->study);
  std::vector<std::string> metrics;
  for (const auto& metric : simulation::query_metrics(true)) metrics.push_back(metric.key);
  options->output.add_to(*command, metrics);
  options->output.add_progress_to(*command);
  command->callback([options] { options->output.write(run_query_study(*options)); });
}

}  // namespace structcache::server
