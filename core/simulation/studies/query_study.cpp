#include "core/simulation/studies/query_study.hpp"

#include <fmt/format.h>

#include "core/simulation/queries/query_file.hpp"
#include "core/simulation/queries/query_replay.hpp"

namespace structcache::core::simulation {

const std::map<std::string, QueryKind>& query_kinds() {
  static const std::map<std::string, QueryKind> kinds = {{"similar", QueryKind::similar},
                                                         {"subsets", QueryKind::subsets},
                                                         {"paths", QueryKind::paths},
                                                         {"predicates", QueryKind::predicates},
                                                         {"mix", QueryKind::mix}};
  return kinds;
}

const std::vector<Column>& query_metrics() {
  static const std::vector<Column> metrics = {{"hit_ratio", "hit ratio", Unit::ratio},
                                              {"byte_hit_ratio", "byte hit ratio", Unit::ratio},
                                              {"origin_bytes", "origin bytes", Unit::bytes},
                                              {"gzipped_origin_bytes", "if gzipped", Unit::bytes},
                                              {"cpu_seconds", "CPU time", Unit::seconds}};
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
                .series_key = "policy",
                .metrics = query_metrics()};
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
    for (const auto& policy : study.policies) {
      progress.begin_step(fmt::format("{} at {}", policy, size["size"].text));
      const auto totals = replay.run(*make_query_cache(policy, capacity));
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

}  // namespace structcache::core::simulation
