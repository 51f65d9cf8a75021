#include "core/simulation/queries/query_replay.hpp"

#include <map>

#include "xml/answer.hpp"

namespace structcache::core::simulation {

QueryReplay::QueryReplay(const Corpus& corpus, std::vector<QueryRequest> requests,
                         std::size_t warm_up, CostModel cost_model)
    : corpus_(corpus), requests_(std::move(requests)), warm_up_(warm_up), cost_model_(cost_model) {
  std::map<std::pair<std::size_t, std::string_view>, AnswerCost> known;
  for (const auto& [document, query] : requests_) {
    const auto [entry, is_new] = known.try_emplace({document, query.canonical()});
    if (is_new) {
      const auto start = thread_time();
      entry->second.bytes =
          xml::answer(*corpus[document].tree, query, xml::Format::xml, simulation_limits).size();
      entry->second.time = thread_time() - start;
    }
    answers_.push_back(entry->second);
  }
}

QueryTotals QueryReplay::run(QueryCache& cache) const {
  QueryTotals totals;
  for (std::size_t index = 0; index < requests_.size(); ++index) {
    const auto& document = corpus_[requests_[index].document];
    const auto start = thread_time();
    const auto result = cache.ask(document, requests_[index].query, answers_[index],
                                  miss_cost(cost_model_, {document.bytes.size()}));
    if (index < warm_up_) continue;

    const auto bytes = static_cast<double>(answers_[index].bytes);
    totals.time += thread_time() - start + result.charged;
    totals.requests += 1;
    totals.answer_bytes += bytes;
    totals.distance += result.distance;
    totals.moved_bytes += static_cast<double>(result.moved_bytes);
    if (result.evaluator) totals.evaluations[*result.evaluator] += 1;
    if (result.is_hit) {
      totals.hits += 1;
      totals.hit_bytes += bytes;
    } else {
      totals.origin_bytes += static_cast<double>(document.bytes.size());
      totals.gzipped_origin_bytes += static_cast<double>(document.gzipped_size);
    }
  }
  return totals;
}

}  // namespace structcache::core::simulation
