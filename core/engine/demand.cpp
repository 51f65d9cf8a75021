#include "core/engine/demand.hpp"

#include <xxhash.h>

#include "core/engine/use_sizes.hpp"

namespace structcache::core {
namespace {

using Aspect = xml::Use::Aspect;

constexpr double paths_of_a_usual_document = 32;

std::uint64_t key_of(std::string_view text, std::uint64_t seed = 0) {
  return XXH3_64bits_withSeed(text.data(), text.size(), seed);
}

// `scope` is the key of a document or of a kind.
std::uint64_t key_of(std::uint64_t scope, const xml::Outline& outline, const xml::Use& use) {
  const std::array detail = {static_cast<char>(use.aspect), static_cast<char>(use.rank)};
  return key_of({detail.data(), detail.size()}, scope ^ outline.paths[use.path].key);
}

std::uint64_t kind_key(const xml::Outline& outline) {
  return key_of("kind", outline.paths.at(1).key);
}

// Whoever reads to the end of a list here would read to the end of a longer one.
xml::Use generalised(const xml::Outline& outline, xml::Use use) {
  xml::Rank highest = 0;
  for (auto id = use.path; id != 0; id = outline.paths[id].parent) {
    highest = std::max(highest, outline.paths[id].highest_rank);
  }
  if (use.rank >= highest) use.rank = xml::last_rank;
  return use;
}

}  // namespace

Demand::Counts Demand::note(std::string_view url, std::string_view answer_name,
                            const xml::Outline& outline, const xml::Footprint& footprint,
                            double age) {
  const UseSizes sizes(outline);
  double total = 0;
  for (const auto& use : footprint) total += sizes.of(generalised(outline, use));

  const std::scoped_lock lock(mutex_);
  table_.advance_to(age);
  const auto kind = kind_key(outline);
  const auto document = key_of(url);
  // A choice among many paths tells more about a kind than a choice among few.
  const auto weight = static_cast<double>(outline.paths.size()) / paths_of_a_usual_document;
  table_.add(kind, weight);
  for (const auto& found : footprint) {
    const auto use = generalised(outline, found);
    table_.add(key_of(kind, outline, use), weight * sizes.of(use) / total);
    table_.add(key_of(document, outline, use), sizes.of(use) / total);
  }
  return {table_.add(document), table_.add(key_of(answer_name, document))};
}

Demand::Tally Demand::of_kind(const xml::Outline& outline) const {
  return tally(kind_key(outline), outline);
}

Demand::Tally Demand::of_document(std::string_view url, const xml::Outline& outline) const {
  return tally(key_of(url), outline);
}

Demand::Tally Demand::tally(std::uint64_t scope, const xml::Outline& outline) const {
  const std::scoped_lock lock(mutex_);
  Tally found{table_.count(scope)};
  for (xml::PathId path = 0; path < outline.paths.size(); ++path) {
    for (const auto aspect : {Aspect::attributes, Aspect::children, Aspect::subtree}) {
      for (xml::Rank rank = 0; rank < xml::rank_count; ++rank) {
        const xml::Use use{path, aspect, rank};
        if (const auto count = table_.count(key_of(scope, outline, use)); count > 0) {
          found.scores.push_back({use, count});
        }
      }
    }
  }
  return found;
}

}  // namespace structcache::core
