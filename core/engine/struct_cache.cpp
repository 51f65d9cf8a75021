#include "core/engine/struct_cache.hpp"

#include <numeric>

#include "core/engine/packing.hpp"
#include "core/eviction/by_priority.hpp"
#include "xml/dtd/path_factors.hpp"

namespace structcache::core {
namespace {

constexpr std::array<std::string_view, xml::max_parts> part_names = {
    "part0", "part1", "part2", "part3", "part4", "part5", "part6", "part7"};

// What it is worth to save only processor time, beside saving a fetch.
constexpr double share_of_computing = 0.02;

// Most things that are asked for once are never asked for again.
constexpr double first_use_discount = 0.75;

// The factors count as this many queries, and as this share of all that come after.
constexpr double queries_from_factors = 2;
constexpr double share_from_factors = 0.5;

// Likewise for a document's kind, beside the document's own queries.
constexpr double queries_from_kind = 8;
constexpr double share_from_kind = 1;

constexpr double usual_packing_ratio = 8;
// Each part costs some hundred bytes of bookkeeping.
constexpr double min_packed_part = 1500;

// The counts are part of the budget.
constexpr std::size_t budget_per_demand_byte = 32;
constexpr std::size_t max_demand_bytes = 4 << 20;

// Chances from a tally, and from the `assumed` ones, which count as `weight` more queries.
std::vector<Demand::Score> blend(Demand::Tally tally, const std::vector<Demand::Score>& assumed,
                                 double weight) {
  for (const auto& [use, chance] : assumed) tally.scores.push_back({use, chance * weight});
  for (auto& score : tally.scores) score.count /= tally.queries + weight;
  return std::move(tally.scores);
}

}  // namespace

StructCache::StructCache(Store& store, Ingredients ingredients)
    : Engine(store, std::make_unique<ByPriority>()),
      ingredients_(ingredients),
      demand_bytes_(std::min(store.stats().capacity / budget_per_demand_byte, max_demand_bytes)) {}

ComponentNames StructCache::components_for(const xml::Query& /*query*/) const {
  return {std::string(tree_name), std::string(part_names.front())};
}

AnswerHandle StructCache::derive(const Subject& subject, const Content& content,
                                 const Question& question) {
  // A tree stands in for the parts, so its use counts as theirs too.
  const auto parts = store().gather(subject.key, subject.version->id, part_names);
  const auto stored_tree = content.as<xml::Document>();
  const auto tree = stored_tree ? stored_tree : join(parts);
  const auto evaluation = tree ? evaluate(subject, *tree, question) : std::nullopt;
  if (!evaluation) return nullptr;

  offer_answer(subject, question, *evaluation, !parts.empty());
  if (!stored_tree) offer_tree(subject, tree, *evaluation);
  return evaluation->answer;
}

AnswerHandle StructCache::answer_parsed(const Subject& subject, const TreeHandle& whole,
                                        const Question& question) {
  const auto evaluation = evaluate(subject, *whole, question).value();
  const bool is_covered = ingredients_.narrower && offer_parts(subject, *whole, evaluation);
  offer_answer(subject, question, evaluation, is_covered);
  offer_tree(subject, whole, evaluation);
  return evaluation.answer;
}

PathScores StructCache::path_scores(std::string_view url, const xml::Document& document) const {
  const Ranking ranking(document.outline(), expected_uses(url, document));
  return {PathScores::Measure::demand, ranking.best_by_path()};
}

void StructCache::each_excerpt(const Listed& stored,
                               const std::function<void(const Excerpt&)>& visit) const {
  std::vector<Content> parts;
  for (const auto name : part_names) {
    const auto part = std::ranges::find_if(
        stored.components, [&](const auto& component) { return component.name == name; });
    if (part == stored.components.end()) break;
    parts.push_back(part->content);
  }
  if (const auto joined = join(parts)) visit({joined});
}

std::optional<StructCache::Evaluation> StructCache::evaluate(const Subject& subject,
                                                             const xml::Document& document,
                                                             const Question& question) {
  Evaluation evaluation;
  evaluation.answer = try_to_answer(document, question, evaluation.footprint);
  if (!evaluation.answer) return std::nullopt;
  std::call_once(first_query_, [this] {
    store().set_aside(demand_.emplace(demand_bytes_).memory_bytes());
    has_demand_ = true;
  });
  evaluation.recent = demand_->note(subject.key.url(), question.answer_name(), document.outline(),
                                    evaluation.footprint, store().age());
  evaluation.recent.document -= first_use_discount;
  evaluation.recent.answer -= first_use_discount;
  return evaluation;
}

void StructCache::offer_answer(const Subject& subject, const Question& question,
                               const Evaluation& evaluation, bool can_be_derived) {
  offer(subject, question.answer_name(),
        {content_of(evaluation.answer), subject.cost, Segment::xml,
         can_be_derived ? share_of_computing : 1, evaluation.recent.answer});
}

void StructCache::offer_tree(const Subject& subject, const TreeHandle& tree,
                             const Evaluation& evaluation) {
  offer(subject, tree_name,
        ingredients_.narrower ? Component{content_of(tree), subject.cost, Segment::spare,
                                          share_of_computing, evaluation.recent.document}
                              : opportunistic(content_of(tree), subject.cost));
}

bool StructCache::offer_parts(const Subject& subject, const xml::Document& whole,
                              const Evaluation& evaluation) {
  store().erase(subject.key, subject.version->id, std::array{tree_name});
  store().erase(subject.key, subject.version->id, part_names);
  const auto uses = evaluation.recent.document;
  const Ranking ranking(whole.outline(), expected_uses(subject.key.url(), whole));
  const auto cut = ranking.cut_at(part_ends(ranking, uses * subject.cost));
  if (cut.chances.empty()) return false;

  const auto texts =
      xml::cut_into_parts(whole, cut.plan, static_cast<xml::PartNumber>(cut.chances.size()));
  const auto set = std::to_string(++cuts_);
  std::string earlier;
  double max_share_per_byte = 1;
  std::size_t kept = 0;
  for (; kept < texts.size(); ++kept) {
    const auto& text = texts[kept];
    const auto part = std::make_shared<const Part>(
        Part{Bytes(ingredients_.packing ? pack(text, earlier) : text), text.size(), set});
    // A part is of no use without those before it, so it must be evicted before them.
    const auto size = static_cast<double>(Store::size_of(part_names.at(kept), content_of(part)));
    const auto share = std::min(cut.chances[kept], max_share_per_byte * size);
    max_share_per_byte = 0.99 * share / size;
    if (!offer(subject, part_names.at(kept),
               {content_of(part), subject.cost, Segment::xml, share, uses}))
      break;
    earlier += text;
  }
  return parts_needed(whole.outline(), cut.plan, evaluation.footprint) <= kept;
}

// Three sources, each of which fills in what the next has not seen yet: the DTD's factors, the
// scores of the document's kind, and its own.
std::vector<Demand::Score> StructCache::expected_uses(std::string_view url,
                                                      const xml::Document& whole) const {
  const auto& outline = whole.outline();
  const auto factors = ingredients_.factors ? xml::path_factors(whole)
                                            : std::vector<double>(outline.paths.size(), 1);
  const auto all_factors = std::accumulate(factors.begin(), factors.end(), 0.0);
  std::vector<Demand::Score> chances;
  chances.reserve(factors.size());
  for (xml::PathId path = 0; path < factors.size(); ++path) {
    chances.push_back(
        {{path, xml::Use::Aspect::subtree, xml::last_rank}, factors[path] / all_factors});
  }
  if (!ingredients_.scores || !has_demand_) return chances;

  const auto kind = demand_->of_kind(outline);
  chances = blend(kind, chances, queries_from_factors + share_from_factors * kind.queries);
  const auto own = demand_->of_document(url, outline);
  return blend(own, chances, queries_from_kind + share_from_kind * own.queries);
}

// Finds how much of the ranking would earn its place. That is cut into parts that grow threefold,
// so that eviction can take the document back in steps.
std::vector<std::size_t> StructCache::part_ends(const Ranking& ranking, double worth_of_chance) {
  const double ratio = ingredients_.packing ? usual_packing_ratio : 1;
  const auto earns_place = [&](std::size_t bytes) {
    const auto packed = static_cast<std::size_t>(static_cast<double>(bytes) / ratio);
    return store().would_admit(packed,
                               worth_of_chance * ranking.chance_per_byte(bytes - 1) * ratio);
  };
  const auto total = ranking.total_bytes();
  auto affordable = total;
  while (affordable > 0 && !earns_place(affordable)) affordable = affordable * 3 / 4;

  // The ratio is a guess, so one more part tries its luck.
  std::vector<std::size_t> ends = {std::min(2 * affordable, total), affordable};
  while (ends.size() < xml::max_parts &&
         static_cast<double>(ends.back()) > 3 * min_packed_part * ratio) {
    ends.push_back(ends.back() / 3);
  }
  std::ranges::reverse(ends);
  return ends;
}

TreeHandle StructCache::join(std::span<const Content> parts) const {
  std::string text;
  std::vector<std::size_t> sizes;
  for (const auto& content : parts) {
    const auto& part = *content.as<Part>();
    if (part.set != parts.front().as<Part>()->set) break;
    text += ingredients_.packing ? unpack(part.bytes.view(), part.text_size, text)
                                 : std::string(part.bytes.view());
    sizes.push_back(part.text_size);
  }
  std::vector<std::string_view> texts;
  texts.reserve(sizes.size());
  std::size_t offset = 0;
  for (const auto size : sizes)
    texts.push_back(std::string_view(text).substr(std::exchange(offset, offset + size), size));
  return texts.empty() ? nullptr : xml::join_parts(texts);
}

}  // namespace structcache::core
