#include "core/engine/engine.hpp"

#include <algorithm>
#include <cmath>

#include "core/engine/answers_only.hpp"
#include "core/engine/classic.hpp"
#include "core/engine/struct_cache.hpp"
#include "xml/inference/path_factors.hpp"

namespace structcache::core {

// Where each miss costs 1, tiny documents would otherwise fill the cache and save next to no bytes.
double worth_of_query(double miss_cost, std::size_t text_bytes) {
  constexpr std::size_t bytes_of_a_request = 1000;
  constexpr std::size_t bytes_at_full_cost = 16'000;
  const auto bytes = std::min(text_bytes, bytes_at_full_cost);
  return std::max(miss_cost, std::sqrt(static_cast<double>(bytes) / bytes_of_a_request));
}

PathScores Engine::path_scores(std::string_view /*url*/, const xml::Document& document) const {
  return {PathScores::Measure::factor, xml::path_factors(document)};
}

void Engine::offer_tree(const Subject& subject, const TreeHandle& tree, Component terms) {
  while (true) {
    const auto gained = tree->cache().memory_bytes();
    terms.content = content_of(tree);
    if (offer(subject, tree_name, terms) || gained == 0) return;
    constexpr std::size_t least_worth_trying = 1 << 20;
    tree->cache().shrink_to(gained < least_worth_trying ? 0 : gained / 4);
  }
}

std::unique_ptr<Engine> make_engine(std::string_view xml_policy, Store& store,
                                    Ingredients ingredients) {
  if (xml_policy == "structcache") {
    return std::make_unique<StructCache>(store, ingredients);
  }
  if (xml_policy == "structcache-classic") {
    return std::make_unique<Classic>(store, ingredients);
  }
  return std::make_unique<AnswersOnly>(store, xml_policy);
}

}  // namespace structcache::core
