#include "core/engine/ranking.hpp"

#include <algorithm>
#include <cstdint>

#include "core/engine/use_sizes.hpp"

namespace structcache::core {
namespace {

// Chances per byte, for one path.
struct Wanted {
  xml::ByRank<double> own{};      // of the path itself, and later of all uses further down too
  xml::ByRank<double> subtree{};  // of the path itself, and later of all above it too
};

std::vector<xml::ByRank<double>> spread(const xml::Document& document, const UseSizes& sizes,
                                        std::span<const Demand::Score> scores) {
  const auto& summary = document.summary();
  std::vector<Wanted> wanted(summary.size());
  for (const auto& [use, chance] : scores) {
    auto& [own, subtree] = wanted[use.path];
    auto& by_rank = use.aspect == xml::Use::Aspect::own ? own : subtree;
    const auto per_byte = chance / sizes.of(use);
    for (std::size_t rank = 0; rank <= use.rank; ++rank) by_rank[rank] += per_byte;
  }
  for (auto id = static_cast<xml::PathId>(summary.size() - 1); id > 0; --id) {
    const auto& [own, subtree] = wanted[id];
    const std::size_t highest = highest_rank(document, id);
    for (std::size_t rank = 0; rank <= highest; ++rank) {
      wanted[summary[id].parent].own[rank] += own[rank] + subtree[rank];
    }
  }
  std::vector<xml::ByRank<double>> chances(summary.size());
  for (xml::PathId id = 0; id < summary.size(); ++id) {
    const auto parent = summary[id].parent;
    for (std::size_t rank = 0; rank < xml::rank_count; ++rank) {
      if (id > 0) wanted[id].subtree[rank] += wanted[parent].subtree[rank];
      chances[id][rank] = wanted[id].own[rank] + wanted[id].subtree[rank];
    }
    // Whoever writes out a descendant may need it.
    if (xml::is_attached(summary[id].kind) && xml::is_inherited_name(summary.name_of(id))) {
      chances[id] = chances[parent];
    }
  }
  return chances;
}

}  // namespace

Ranking::Ranking(const xml::Document& document, std::span<const Demand::Score> scores) {
  const UseSizes sizes(document);
  chances_ = spread(document, sizes, scores);
  for (xml::PathId id = 0; id < chances_.size(); ++id) {
    for (xml::Rank rank = 0; rank < xml::rank_count; ++rank) {
      const auto bytes = static_cast<std::size_t>(sizes.weight(id, rank));
      if (bytes > 0) cells_.push_back({id, rank, chances_[id][rank], bytes});
    }
  }
  std::ranges::sort(cells_, std::greater(), &Cell::chance_per_byte);
  std::size_t end = 0;
  for (auto& cell : cells_) cell.end = end += cell.bytes;
}

double Ranking::chance_per_byte(std::size_t offset) const {
  const auto cell = std::ranges::upper_bound(cells_, offset, {}, &Cell::end);
  return cell == cells_.end() ? 0 : cell->chance_per_byte;
}

std::size_t Ranking::end_of_stretch(std::size_t offset) const {
  constexpr double spread_of_stretch = 4;
  std::size_t begin = 0;
  double chance = 0;
  for (const auto& cell : cells_) {
    const auto start = cell.end - cell.bytes;
    if (cell.chance_per_byte * spread_of_stretch * static_cast<double>(start - begin) < chance) {
      if (start >= offset) return start;
      begin = start;
      chance = 0;
    }
    chance += cell.chance_per_byte * static_cast<double>(cell.bytes);
  }
  return total_bytes();
}

Ranking::Cut Ranking::cut_at(std::span<const std::size_t> ends) const {
  xml::ByRank<std::uint8_t> nothing{};
  nothing.fill(xml::left_out);
  Cut cut{xml::LayerPlan(chances_.size(), nothing)};
  auto cell = cells_.begin();
  for (const auto end : ends) {
    // The run of equals that `end` falls in goes to the next layer. Sums in another order differ in
    // their last bits.
    const auto threshold = chance_per_byte(end) * (1 + 1e-9);
    const auto stop = std::find_if(
        cell, cells_.end(), [&](const Cell& other) { return other.chance_per_byte <= threshold; });
    if (stop == cell) continue;
    const auto layer = static_cast<std::uint8_t>(cut.chances.size());
    auto& chance = cut.chances.emplace_back();
    for (; cell != stop; ++cell) {
      cut.plan[cell->path][cell->rank] = layer;
      chance += cell->chance_per_byte * static_cast<double>(cell->bytes);
    }
  }
  return cut;
}

std::size_t layers_needed(const xml::Document& document, const xml::LayerPlan& plan,
                          std::span<const xml::Use> uses) {
  std::vector<Demand::Score> scores;
  for (const auto& use : uses) scores.push_back({use, 1});
  const UseSizes sizes(document);
  const auto chances = spread(document, sizes, scores);
  std::uint8_t last = 0;
  for (xml::PathId id = 0; id < chances.size(); ++id) {
    for (xml::Rank rank = 0; rank < xml::rank_count; ++rank) {
      if (chances[id][rank] > 0 && sizes.weight(id, rank) > 0)
        last = std::max(last, plan[id][rank]);
    }
  }
  return last + 1;
}

}  // namespace structcache::core
