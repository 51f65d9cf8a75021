#include "xml/shaping/sorting.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

namespace structcache::xml {
namespace {

template <typename Key>
using SortKeys = std::pmr::vector<std::optional<Key>>;

SortKeys<double> number_keys(const NodeSet& nodes, const Expr& key, Evaluator& evaluator,
                             Budget& budget) {
  SortKeys<double> keys(nodes.size(), &budget);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const double value = evaluator.number(key, {nodes[i], i + 1, nodes.size()});
    if (!std::isnan(value)) keys[i] = value;
  }
  return keys;
}

// The order of UTF-8's bytes is that of the code points.
SortKeys<Scratch> text_keys(const NodeSet& nodes, const Expr& key, Evaluator& evaluator,
                            Budget& budget) {
  SortKeys<Scratch> keys(nodes.size(), &budget);
  Scratch scratch(&budget);
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (const auto text = evaluator.string_if_any(key, {nodes[i], i + 1, nodes.size()}, scratch))
      keys[i].emplace(*text, &budget);
  }
  return keys;
}

// Puts the first `count` in order. Ties go by place, so that pages neither overlap nor leave gaps.
template <typename Key>
void sort_first(Places& places, std::size_t count, const SortKeys<Key>& keys, bool is_descending,
                Budget& budget) {
  const auto precedes = [&](std::size_t a, std::size_t b) {
    const auto& left = keys[a];
    const auto& right = keys[b];
    budget.spend();
    if (!left || !right) return left.has_value() == right.has_value() ? a < b : left.has_value();
    if constexpr (std::is_same_v<Key, Scratch>) budget.spend(left->size() / 16);
    const auto order = *left <=> *right;
    return std::is_eq(order) ? a < b : std::is_lt(order) != is_descending;
  };
  std::ranges::partial_sort(places, places.begin() + static_cast<std::ptrdiff_t>(count), precedes);
}

}  // namespace

Places sort_and_slice(const NodeSet& selected, const Shape& shape, Evaluator& evaluator,
                      Budget& budget) {
  const auto first = std::min(shape.offset, selected.size());
  const auto end = first + std::min(shape.limit, selected.size() - first);
  if (first == end) return Places(&budget);

  Places places(shape.sort ? selected.size() : end, &budget);
  std::iota(places.begin(), places.end(), 0);
  if (shape.sort && shape.sort->type == Type::number) {
    sort_first(places, end, number_keys(selected, *shape.sort, evaluator, budget),
               shape.is_descending, budget);
  } else if (shape.sort) {
    sort_first(places, end, text_keys(selected, *shape.sort, evaluator, budget),
               shape.is_descending, budget);
  }
  places.resize(end);
  places.erase(places.begin(), places.begin() + static_cast<std::ptrdiff_t>(first));
  return places;
}

}  // namespace structcache::xml
