#include "core/simulation/studies/query_study.hpp"

#include <fmt/format.h>

#include "core/simulation/queries/query_cluster.hpp"
#include "core/simulation/queries/query_file.hpp"
#include "core/simulation/queries/query_replay.hpp"

namespace structcache::core::simulation {

namespace {

std::unique_ptr<QueryCache> cache_for(const QueryStudy& study, const std::string& series,
                                      std::size_t capacity) {
  if (!study.cluster) return make_query_cache(series, capacity);
  return make_query_cluster({*study.cluster, placement::mode_named(series).value(),
                             study.policies.front(), capacity, cost_model_named(study.cost_model)});
}

// In the order of `query_metrics`.
std::vector<double> values_of(const QueryTotals& totals, bool has_cluster) {
  std::vector<double> values = {totals.hits / totals.requests,
                                totals.hit_bytes / totals.answer_bytes, totals.origin_bytes,
                                totals.gzipped_origin_bytes, totals.time.count()};
  if (!has_cluster) return values;
  double most = 0;
  double all = 0;
  for (const auto& [node, evaluations] : totals.evaluations) {
    most = std::max(most, evaluations);
    all += evaluations;
  }
  values.insert(values.end(),
                {totals.distance / totals.requests, totals.moved_bytes, most / std::max(all, 1.0)});
  return values;
}

}  // namespace

const std::map<std::string, QueryKind>& query_kinds() {
  static const std::map<std::string, QueryKind> kinds = {{"similar", QueryKind::similar},
                                                         {"subsets", QueryKind::subsets},
                                                         {"paths", QueryKind::paths},
                                                         {"predicates", QueryKind::predicates},
                                                         {"mix", QueryKind::mix}};
  return kinds;
}

std::vector<Column> query_metrics(bool has_cluster) {
  std::vector<Column> metrics = {{"hit_ratio", "hit ratio", Unit::ratio},
                                 {"byte_hit_ratio", "byte hit ratio", Unit::ratio},
                                 {"origin_bytes", "origin bytes", Unit::bytes},
                                 {"gzipped_origin_bytes", "if gzipped", Unit::bytes},
                                 {"cpu_seconds", "CPU time", Unit::seconds}};
  if (has_cluster) {
    metrics.insert(metrics.end(), {{"cost", "mean cost"},
                                   {"moved_bytes", "pages moved", Unit::bytes},
                                   {"busiest_node", "busiest node", Unit::ratio}});
  }
  return metrics;
}

std::vector<QueryRequest> requests_of(const QueryStudy& study, const Corpus& corpus) {
  if (!study.queries.empty()) return read_queries(study.queries, corpus);
  auto mix = study.mix;
  mix.kind = query_kinds().at(study.workload);
  return generate_queries(corpus, mix);
}

Report measure(const QueryStudy& study, const Corpus& corpus, std::vector<QueryRequest> requests,
               Progress& progress) {
  std::size_t corpus_bytes = 0;
  for (const auto& document : corpus) corpus_bytes += document.bytes.size();
  const auto warm_up = study.uncounted(requests.size());
  Report report{.axis = {"size", "cache size", Unit::bytes},
                .series_key = study.cluster ? "placement" : "policy",
                .metrics = query_metrics(study.cluster.has_value())};
  report.settings = {{"documents", std::to_string(corpus.size())},
                     {"corpus-bytes", std::to_string(corpus_bytes)},
                     {"workload", study.queries.empty() ? study.workload : study.queries},
                     {"requests", std::to_string(requests.size())},
                     {"warm-up", std::to_string(warm_up)},
                     {"zipf", fmt::to_string(study.mix.document_skew)},
                     {"query-zipf", fmt::to_string(study.mix.query_skew)},
                     {"cost-model", study.cost_model},
                     {"seed", std::to_string(study.mix.seed)}};
  const QueryReplay replay(corpus, std::move(requests), warm_up,
                           cost_model_named(study.cost_model));
  for (const auto& size : study.sizes) {
    const auto capacity = size.capacity("size", corpus_bytes);
    for (const auto& series : study.series()) {
      progress.begin_step(fmt::format("{} at {}", series, size["size"].text));
      const auto totals = replay.run(*cache_for(study, series, capacity));
      report.rows.push_back({static_cast<double>(capacity), size["size"].text, series,
                             values_of(totals, study.cluster.has_value())});
    }
  }
  return report;
}

}  // namespace structcache::core::simulation
