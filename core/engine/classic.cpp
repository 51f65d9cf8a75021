#include "core/engine/classic.hpp"

#include <algorithm>

#include "core/engine/by_path_score.hpp"
#include "core/engine/component_label.hpp"
#include "xml/fragments/fragment.hpp"
#include "xml/fragments/selection.hpp"
#include "xml/inference/path_factors.hpp"
#include "xml/pages/by_demand.hpp"

namespace structcache::core {
namespace {

std::string fragment_name(const std::string& canonical_query) {
  return "fragment " + canonical_query;
}

}  // namespace

Classic::Classic(Store& store, Ingredients ingredients, std::shared_ptr<Scores> scores)
    : Engine(store, std::make_unique<ByPathScore>(scores)),
      ingredients_(ingredients),
      scores_(std::move(scores)) {}

ComponentNames Classic::components_for(const xml::Query& query) const {
  ComponentNames names;
  if (ingredients_.narrower) {
    for (const auto& narrowing : xml::narrowings(query))
      names.push_back(fragment_name(narrowing.broader));
  }
  names.emplace_back(tree_name);
  return names;
}

void Classic::note_hit(const Component& answer) {
  reward({&answer.topic, 1});
}

AnswerHandle Classic::derive(const Subject& subject, const Content& content,
                             const Question& question) {
  // Cutting or restoring a fragment is not held to a number of steps.
  if (!question.limits.may_load) throw xml::WouldTakeLong();
  if (const auto whole = content.as<xml::Document>()) {
    reward(selected_nodes(*whole, question.query));
    auto answer = answer_and_keep(subject, *whole, question);
    if (whole->memory_bytes() != content.size()) offer_spare_tree(subject, whole);
    return answer;
  }
  const auto& fragment = *content.as<Fragment>();
  const auto narrowings = xml::narrowings(question.query);
  const auto narrowing = std::ranges::find(narrowings, fragment.query, &xml::Narrowing::broader);
  const auto document = xml::restore_document({&fragment.page, 1});
  reward(selected_nodes(document, question.query));
  return make_answer(document, {narrowing->on_fragment, question.representation, question.limits});
}

AnswerHandle Classic::answer_parsed(const Subject& subject, const TreeHandle& whole,
                                    const Question& question) {
  // First, so that a query which passes its limits does not cost the next one a parse.
  offer_spare_tree(subject, whole);
  const auto offered = whole->memory_bytes();
  auto answer = answer_stored(subject, whole, question);
  if (whole->memory_bytes() != offered) offer_spare_tree(subject, whole);
  return answer;
}

AnswerHandle Classic::answer_stored(const Subject& subject, const TreeHandle& document,
                                    const Question& question) {
  const auto& summary = document->summary();
  if (scores_->is_news(summary)) {
    scores_->learn(*document, ingredients_.factors ? xml::path_factors(*document)
                                                   : std::vector<double>(summary.size(), 1));
  }
  return answer_and_keep(subject, *document, question);
}

PathScores Classic::path_scores(std::string_view /*url*/, const xml::Document& document) const {
  const auto& summary = document.summary();
  PathScores scores{PathScores::Measure::path_score};
  for (xml::PathId id = 0; id < summary.size(); ++id) {
    scores.by_path.push_back(scores_->path_score(scores_->node_of(summary[id])));
  }
  return scores;
}

void Classic::each_excerpt(const Listed& stored,
                           const std::function<void(const Excerpt&)>& visit) const {
  for (const auto& component : stored.components) {
    const auto fragment = component.content.as<Fragment>();
    if (!fragment) continue;
    const auto document =
        std::make_shared<const xml::Document>(xml::restore_document({&fragment->page, 1}));
    const auto selected = paths_selected_by(document->summary(), fragment->query);
    if (!selected.empty()) visit({document, document->summary()[selected.front()].depth - 1});
  }
}

AnswerHandle Classic::answer_and_keep(const Subject& subject, const xml::Document& whole,
                                      const Question& question) {
  xml::ReadSet unused;
  auto answer = try_to_answer(whole, question, unused);
  if (!answer) return nullptr;
  const auto selected = selected_nodes(whole, question.query);
  Component pair{content_of(answer), subject.cost, Segment::xml};
  pair.topic = selected.empty() ? 0 : selected.front();

  auto page =
      ingredients_.narrower ? xml::cut_fragment(whole, question.query, question.limits) : nullptr;
  if (page) {
    const auto& query = question.query.canonical();
    pair.content = content_of(std::make_shared<const Fragment>(Fragment{std::move(page), query}));
    offer(subject, fragment_name(query), pair);
  } else {
    offer(subject, question.answer_name(), pair);
  }
  return answer;
}

std::vector<Scores::NodeId> Classic::selected_nodes(const xml::Document& document,
                                                    const xml::Query& query) const {
  std::vector<Scores::NodeId> nodes;
  for (const auto path : xml::selected_paths(document.summary(), query)) {
    nodes.push_back(scores_->node_of(document.summary()[path]));
  }
  return nodes;
}

void Classic::reward(std::span<const Scores::NodeId> selected) {
  if (ingredients_.scores) scores_->reward(selected);
}

}  // namespace structcache::core
