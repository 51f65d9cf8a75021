#include "core/engine/demand.hpp"

#include <xxhash.h>

#include "core/engine/use_sizes.hpp"

namespace structcache::core {
namespace {

using Aspect = xml::Use::Aspect;

constexpr double paths_of_a_usual_document = 96;

std::uint64_t key_of(std::string_view text, std::uint64_t seed = 0) {
  return XXH3_64bits_withSeed(text.data(), text.size(), seed);
}

// `scope` is the key of a document or of a kind.
std::uint64_t key_of(std::uint64_t scope, const xml::PathSummary& summary, const xml::Use& use) {
  const std::array detail = {static_cast<char>(use.aspect), static_cast<char>(use.rank)};
  return key_of({detail.data(), detail.size()}, scope ^ summary[use.path].key);
}

std::uint64_t kind_key(const xml::PathSummary& summary) {
  return key_of("kind", summary.kind_of_document());
}

// Whoever reads to the end of a list here would read to the end of a longer one.
xml::Use generalised(const xml::Document& document, xml::Use use) {
  if (use.rank >= highest_rank(document, use.path)) use.rank = xml::last_rank;
  return use;
}

// Such an attribute is kept with its element anyway.
bool is_implied(const xml::PathSummary& summary, const xml::Use& use) {
  return xml::is_inherited_name(summary.name_of(use.path));
}

}  // namespace

Demand::Counts Demand::note(std::string_view url, std::string_view answer_name,
                            const xml::Document& document, std::span<const xml::Use> uses,
                            double age) {
  const auto& summary = document.summary();
  std::vector<xml::Use> counted;
  for (const auto& use : uses) {
    if (!is_implied(summary, use)) counted.push_back(generalised(document, use));
  }

  const std::scoped_lock lock(mutex_);
  table_.advance_to(age);
  const auto kind = kind_key(summary);
  const auto own = key_of(url);
  // A choice among many paths tells more about a kind than a choice among few.
  const auto weight = static_cast<double>(summary.size()) / paths_of_a_usual_document;
  table_.add(kind, weight);
  for (const auto& use : counted) {
    const auto share = 1 / static_cast<double>(counted.size());
    table_.add(key_of(kind, summary, use), weight * share);
    table_.add(key_of(own, summary, use), share);
  }
  return {table_.add(own), table_.add(key_of(answer_name, own))};
}

Demand::Tally Demand::of_kind(const xml::PathSummary& summary) const {
  return tally(kind_key(summary), summary);
}

Demand::Tally Demand::of_document(std::string_view url, const xml::PathSummary& summary) const {
  return tally(key_of(url), summary);
}

Demand::Tally Demand::tally(std::uint64_t scope, const xml::PathSummary& summary) const {
  const std::scoped_lock lock(mutex_);
  Tally found{table_.count(scope)};
  for (xml::PathId path = 0; path < summary.size(); ++path) {
    for (const auto aspect : {Aspect::own, Aspect::subtree}) {
      if (aspect == Aspect::subtree && xml::is_leaf(summary[path].kind)) continue;
      for (xml::Rank rank = 0; rank < xml::rank_count; ++rank) {
        const xml::Use use{path, aspect, rank};
        if (const auto count = table_.count(key_of(scope, summary, use)); count > 0) {
          found.scores.push_back({use, count});
        }
      }
    }
  }
  return found;
}

}  // namespace structcache::core
