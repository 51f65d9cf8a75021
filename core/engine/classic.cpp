#include "core/engine/classic.hpp"

#include <algorithm>

#include "core/engine/by_path_score.hpp"
#include "core/engine/component_label.hpp"
#include "xml/dtd/path_factors.hpp"
#include "xml/parts/cut.hpp"
#include "xml/parts/fragment.hpp"
#include "xml/parts/selection.hpp"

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
  if (const auto whole = content.as<xml::Document>()) {
    reward(selected_nodes(*whole, question.query));
    return answer_and_keep(subject, *whole, question);
  }
  const auto& fragment = *content.as<Part>();
  const auto narrowings = xml::narrowings(question.query);
  const auto narrowing = std::ranges::find(narrowings, fragment.set, &xml::Narrowing::broader);
  const auto document = xml::join_parts(std::array{fragment.bytes.view()});
  reward(selected_nodes(*document, question.query));
  return make_answer(*document, {narrowing->on_fragment, question.representation, question.limits});
}

AnswerHandle Classic::answer_parsed(const Subject& subject, const TreeHandle& whole,
                                    const Question& question) {
  const auto& outline = whole->outline();
  if (scores_->is_news(outline)) {
    scores_->learn(outline, ingredients_.factors ? xml::path_factors(*whole)
                                                 : std::vector<double>(outline.paths.size(), 1));
  }
  offer(subject, tree_name, opportunistic(content_of(whole), subject.cost));
  return answer_and_keep(subject, *whole, question);
}

PathScores Classic::path_scores(std::string_view /*url*/, const xml::Document& document) const {
  PathScores scores{PathScores::Measure::path_score};
  for (const auto& path : document.outline().paths) {
    scores.by_path.push_back(scores_->path_score(scores_->node_of(path)));
  }
  return scores;
}

void Classic::each_excerpt(const Listed& stored,
                           const std::function<void(const Excerpt&)>& visit) const {
  for (const auto& component : stored.components) {
    const auto fragment = component.content.as<Part>();
    if (!fragment) continue;
    Excerpt excerpt{xml::join_parts(std::array{fragment->bytes.view()})};
    const auto& outline = excerpt.document->outline();
    const auto selected = paths_selected_by(outline, fragment->set);
    if (selected.empty()) continue;
    for (auto above = outline.paths[selected.front()].parent; above != 0;
         above = outline.paths[above].parent) {
      ++excerpt.bare_levels;
    }
    visit(excerpt);
  }
}

AnswerHandle Classic::answer_and_keep(const Subject& subject, const xml::Document& whole,
                                      const Question& question) {
  auto answer = make_answer(whole, question);
  const auto selected = selected_nodes(whole, question.query);
  Component pair{content_of(answer), subject.cost, Segment::xml};
  pair.topic = selected.empty() ? 0 : selected.front();

  auto fragment = ingredients_.narrower ? xml::cut_fragment(whole, question.query, question.limits)
                                        : std::nullopt;
  if (fragment) {
    const auto& query = question.query.canonical();
    const auto size = fragment->size();
    pair.content =
        content_of(std::make_shared<const Part>(Part{Bytes(std::move(*fragment)), size, query}));
    offer(subject, fragment_name(query), pair);
  } else {
    offer(subject, question.answer_name(), pair);
  }
  return answer;
}

std::vector<Scores::NodeId> Classic::selected_nodes(const xml::Document& document,
                                                    const xml::Query& query) const {
  std::vector<Scores::NodeId> nodes;
  for (const auto path : xml::selected_paths(document.outline(), query)) {
    nodes.push_back(scores_->node_of(document.outline().paths[path]));
  }
  return nodes;
}

void Classic::reward(std::span<const Scores::NodeId> selected) {
  if (ingredients_.scores) scores_->reward(selected);
}

}  // namespace structcache::core
