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

// It leaves out the paths above, and so takes no pass over the summary.
double rough_size(const xml::Document& document, const xml::Use& use) {
  const auto& directory = document.directory();
  double size = 64;
  std::vector<xml::PathId> paths = {use.path};
  for (std::size_t next = 0; next < paths.size(); ++next) {
    for (const auto at : directory.occurrences(paths[next])) {
      if (xml::rank_of(at.run) > use.rank) break;
      size += directory[at].weight;
    }
    if (use.aspect == Aspect::own) break;
    const auto members = document.summary().children(paths[next]);
    paths.insert(paths.end(), members.begin(), members.end());
  }
  return size;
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
  std::vector<Score> counted;
  double total = 0;
  for (const auto& found : uses) {
    if (is_implied(summary, found)) continue;
    const auto use = generalised(document, found);
    total += counted.emplace_back(use, uses.size() == 1 ? 1 : rough_size(document, use)).count;
  }

  const std::scoped_lock lock(mutex_);
  table_.advance_to(age);
  const auto kind = kind_key(summary);
  const auto own = key_of(url);
  // A choice among many paths tells more about a kind than a choice among few.
  const auto weight = static_cast<double>(summary.size()) / paths_of_a_usual_document;
  table_.add(kind, weight);
  for (const auto& [use, size] : counted) {
    const auto share = size / total;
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
