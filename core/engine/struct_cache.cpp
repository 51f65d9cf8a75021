#include "core/engine/struct_cache.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <utility>

#include "core/eviction/by_priority.hpp"
#include "xml/inference/path_factors.hpp"

namespace structcache::core {
namespace {

// What it is worth to save only processor time, beside saving a fetch.
constexpr double share_of_computing = 0.02;
// The factors count as this many queries, and as this share of all that come after.
constexpr double queries_from_factors = 2;
constexpr double share_from_factors = 0.5;
// Likewise for a document's kind, beside the document's own queries.
constexpr double queries_from_kind = 8;
constexpr double share_from_kind = 1;

// The counts are part of the budget.
constexpr std::size_t budget_per_demand_byte = 32;
constexpr std::size_t max_demand_bytes = 4 << 20;

// With more, a document has too few nodes on each path for demand to tell anything.
constexpr std::size_t max_ranked_paths = 32768;

bool can_be_ranked(const xml::Document& document) {
  return document.summary().size() <= max_ranked_paths;
}

// A node of a cluster sees few queries on a document, and each wrong eviction costs a transfer too.
// So there a hit counts for as much as a query that came before the copy.
Subject with_even_worth(Subject subject, const xml::Document& document) {
  if (subject.claim) subject.cost = worth_of_query(subject.cost, document.text_bytes());
  return subject;
}

// Chances from a tally, and from the `assumed` ones, which count as `weight` more queries.
std::vector<Demand::Score> blend(Demand::Tally tally, const std::vector<Demand::Score>& assumed,
                                 double weight) {
  for (const auto& [use, chance] : assumed) tally.scores.push_back({use, chance * weight});
  for (auto& score : tally.scores) score.count /= tally.queries + weight;
  return std::move(tally.scores);
}

// Each element's subtree is wanted in proportion to its factor.
std::vector<Demand::Score> uses_by_factor(const xml::PathSummary& summary,
                                          std::span<const double> factors) {
  std::vector<Demand::Score> chances;
  double total = 0;
  for (xml::PathId path = 0; path < summary.size(); ++path) {
    if (xml::is_leaf(summary[path].kind)) continue;
    chances.push_back({{path, xml::Use::Aspect::subtree, xml::last_rank}, factors[path]});
    total += factors[path];
  }
  for (auto& chance : chances) chance.count /= total;
  return chances;
}

}  // namespace

StructCache::StructCache(Store& store, Ingredients ingredients)
    : Engine(store, std::make_unique<ByPriority>()),
      ingredients_(ingredients),
      demand_bytes_(std::min(store.stats().capacity / budget_per_demand_byte, max_demand_bytes)),
      pages_(store, ingredients.compression) {}

ComponentNames StructCache::components_for(const xml::Query& /*query*/) const {
  return {std::string(tree_name), std::string(first_row_names.front())};
}

AnswerHandle StructCache::derive(const Subject& subject, const Content& content,
                                 const Question& question) {
  auto tree = content.as<xml::Document>();
  if (!tree && !question.limits.may_load) throw xml::WouldTakeLong();
  // A tree stands in for pages, so its use counts as theirs too.
  const auto gather = pages_.gatherer(subject);
  const auto first_row = gather(first_row_names);
  const bool is_restored = !tree;
  if (is_restored) tree = restore_tree(first_row);
  if (!tree) return nullptr;

  std::optional<Evaluation> evaluation;
  if (tree->is_paged() && !tree->pages()) {
    const auto stored = std::make_shared<const StoredPages>(*tree, gather);
    evaluation = evaluate(subject, tree->with_pages(stored), question);
    if (evaluation) {
      for (const auto run : evaluation->read.runs) stored->pages(run, SIZE_MAX);
    }
  } else {
    evaluation = evaluate(subject, *tree, question);
  }
  if (!evaluation) return nullptr;
  offer_answer(subject, question, *evaluation, !first_row.empty());
  if (is_restored || tree->memory_bytes() != content.size())
    offer_decoded(subject, tree, *evaluation);
  return evaluation->answer;
}

AnswerHandle StructCache::answer_parsed(const Subject& given, const TreeHandle& whole,
                                        const Question& question) {
  const auto subject = with_even_worth(given, *whole);
  Evaluation evaluation{.recent = {.document = 1 - first_use_discount}};
  std::optional<xml::Error> failure;
  try {
    evaluation = evaluate(subject, *whole, question).value();
  } catch (const xml::Error& error) {
    // A query that passes its limits must not cost the next one a fetch and a parse.
    failure = error;
  }
  const bool is_covered = ingredients_.narrower && offer_pages(subject, *whole, evaluation);
  if (!failure) offer_answer(subject, question, evaluation, is_covered);
  offer_decoded(subject, whole, evaluation);
  if (failure) throw xml::Error(*failure);
  return evaluation.answer;
}

AnswerHandle StructCache::answer_stored(const Subject& subject, const TreeHandle& document,
                                        const Question& question) {
  const auto pages = pages_.promoting_pages(subject, *document);
  // What is decoded already need not be read.
  const auto held = pages_.gatherer(subject)(std::array{tree_name});
  auto tree = held.empty() ? document : held.front().as<xml::Document>();
  if (tree->head().digest != document->head().digest) tree = document;

  const auto evaluation = evaluate(subject, tree->with_pages(pages), question);
  if (!evaluation) return nullptr;
  offer_answer(subject, question, *evaluation, true);
  offer_decoded(subject, tree, *evaluation);
  return evaluation->answer;
}

void StructCache::adopt(const Subject& given, const Delivery& delivery) {
  const auto& document = *delivery.document;
  const auto subject = with_even_worth(given, document);
  const auto uses = subject.claim.value_or(Claim()).uses - first_use_discount;
  if (delivery.row.empty()) {
    offer_pages(subject, document, {.recent = {.document = uses}});
  } else {
    pages_.keep_row(subject, delivery, uses);
  }
}

PathScores StructCache::path_scores(std::string_view url, const xml::Document& document) const {
  const auto& summary = document.summary();
  PathScores scores{PathScores::Measure::demand, std::vector<double>(summary.size())};
  if (!can_be_ranked(document)) return scores;
  const Ranking ranking(document, expected_uses(url, document));
  for (xml::PathId path = 0; path < summary.size(); ++path) {
    scores.by_path[path] = ranking.chance_per_byte(path, 0);
  }
  return scores;
}

void StructCache::each_excerpt(const Listed& stored,
                               const std::function<void(const Excerpt&)>& visit) const {
  std::map<std::string_view, Content> by_name;
  for (const auto& component : stored.components) by_name[component.name] = component.content;
  const Gather gather = [&](std::span<const std::string_view> names) {
    std::vector<Content> found;
    for (const auto name : names) {
      if (!by_name.contains(name)) break;
      found.push_back(by_name.at(name));
    }
    return found;
  };
  const auto tree = restore_tree(gather(first_row_names));
  if (!tree) return;
  visit({tree->is_paged() ? std::make_shared<const xml::Document>(tree->with_pages(
                                std::make_shared<const StoredPages>(*tree, gather)))
                          : tree});
}

std::optional<StructCache::Evaluation> StructCache::evaluate(const Subject& subject,
                                                             const xml::Document& document,
                                                             const Question& question) {
  Evaluation evaluation;
  evaluation.answer = try_to_answer(document, question, evaluation.read);
  if (!evaluation.answer) return std::nullopt;

  std::call_once(first_query_, [this] {
    store().set_aside(demand_.emplace(demand_bytes_).memory_bytes());
    has_demand_ = true;
  });
  const auto uses = can_be_ranked(document) ? evaluation.read.uses : std::span<const xml::Use>();
  evaluation.recent =
      demand_->note(subject.key.url(), question.answer_name(), document, uses, store().age());
  if (subject.claim) evaluation.recent.document = subject.claim->uses;
  evaluation.recent.document -= first_use_discount;
  evaluation.recent.answer -= first_use_discount;
  const auto weight = worth_of_query(subject.cost, document.text_bytes()) / subject.cost;
  evaluation.recent.document *= weight;
  evaluation.recent.answer *= weight;
  return evaluation;
}

void StructCache::offer_answer(const Subject& subject, const Question& question,
                               const Evaluation& evaluation, bool can_be_derived) {
  offer(subject, question.answer_name(),
        {content_of(evaluation.answer), subject.cost, Segment::xml,
         can_be_derived ? share_of_computing : subject.share(), evaluation.recent.answer});
}

void StructCache::offer_decoded(const Subject& subject, TreeHandle tree,
                                const Evaluation& evaluation) {
  if (!ingredients_.narrower) {
    offer_spare_tree(subject, tree);
    return;
  }
  if (tree->pages()) tree = std::make_shared<const xml::Document>(tree->with_pages(nullptr));
  offer_tree(subject, tree,
             {{},
              subject.cost,
              Segment::spare,
              share_of_computing * subject.share(),
              evaluation.recent.document});
}

bool StructCache::offer_pages(const Subject& subject, const xml::Document& whole,
                              const Evaluation& evaluation) {
  const auto uses = evaluation.recent.document;
  if (!can_be_ranked(whole))
    return pages_.keep_by_run(subject, whole, nullptr, uses, evaluation.read);
  const Ranking ranking(whole, expected_uses(subject.key.url(), whole));
  return whole.is_paged() ? pages_.keep_by_run(subject, whole, &ranking, uses, evaluation.read)
                          : pages_.keep_by_demand(subject, whole, ranking, uses, evaluation.read);
}

// Three sources, each of which fills in what the next has not seen yet: the DTD's factors, the
// scores of the document's kind, and its own.
std::vector<Demand::Score> StructCache::expected_uses(std::string_view url,
                                                      const xml::Document& whole) const {
  const auto& summary = whole.summary();
  auto chances = uses_by_factor(summary, ingredients_.factors
                                             ? xml::path_factors(whole, xml::Evidence::examples)
                                             : std::vector<double>(summary.size(), 1));
  if (!ingredients_.scores || !has_demand_) return chances;

  const auto kind = demand_->of_kind(summary);
  chances = blend(kind, chances, queries_from_factors + share_from_factors * kind.queries);
  const auto own = demand_->of_document(url, summary);
  return blend(own, chances, queries_from_kind + share_from_kind * own.queries);
}

}  // namespace structcache::core
