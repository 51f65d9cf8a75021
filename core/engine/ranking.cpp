#include "core/engine/ranking.hpp"

#include <algorithm>

#include "core/engine/use_sizes.hpp"

namespace structcache::core {
namespace {

// Chances per byte, for one path.
struct Wanted {
  xml::ByRank<double> attributes{};
  xml::ByRank<double> children{};
  xml::ByRank<double> subtree{};  // of the path itself, and later of all above it too
  xml::ByRank<double> below{};    // of all uses further down, which pass through its children
};

std::vector<Wanted> spread(const xml::Outline& outline, std::span<const Demand::Score> scores) {
  using enum xml::Use::Aspect;
  const UseSizes sizes(outline);
  std::vector<Wanted> wanted(outline.paths.size());
  for (const auto& [use, chance] : scores) {
    auto* by_rank = &wanted[use.path].subtree;
    if (use.aspect == attributes) by_rank = &wanted[use.path].attributes;
    if (use.aspect == children) by_rank = &wanted[use.path].children;
    for (std::size_t rank = 0; rank <= use.rank; ++rank) (*by_rank)[rank] += chance / sizes.of(use);
  }
  for (auto id = wanted.size() - 1; id > 0; --id) {
    const auto& own = wanted[id];
    for (std::size_t rank = 0; rank < xml::rank_count; ++rank) {
      wanted[outline.paths[id].parent].below[rank] +=
          own.attributes[rank] + own.children[rank] + own.subtree[rank] + own.below[rank];
    }
  }
  for (std::size_t id = 1; id < wanted.size(); ++id) {
    for (std::size_t rank = 0; rank < xml::rank_count; ++rank) {
      wanted[id].subtree[rank] += wanted[outline.paths[id].parent].subtree[rank];
    }
  }
  return wanted;
}

}  // namespace

Ranking::Ranking(const xml::Outline& outline, std::span<const Demand::Score> scores)
    : path_count_(outline.paths.size()) {
  const auto wanted = spread(outline, scores);
  for (xml::PathId id = 0; id < path_count_; ++id) {
    const auto& [attributes, children, subtree, below] = wanted[id];
    for (xml::Rank rank = 0; rank < xml::rank_count; ++rank) {
      if (const auto bytes = outline.paths[id].children_bytes[rank]; bytes > 0) {
        cells_.push_back({id, rank, false, children[rank] + subtree[rank] + below[rank], bytes});
      }
      if (const auto bytes = outline.paths[id].attribute_bytes[rank]; bytes > 0) {
        cells_.push_back({id, rank, true, attributes[rank] + subtree[rank], bytes});
      }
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

std::vector<double> Ranking::best_by_path() const {
  std::vector<double> best(path_count_);
  for (const auto& cell : cells_) best[cell.path] = std::max(best[cell.path], cell.chance_per_byte);
  return best;
}

Ranking::Cut Ranking::cut_at(std::span<const std::size_t> ends) const {
  xml::PathPlan nothing;
  nothing.attributes.fill(xml::left_out);
  nothing.children.fill(xml::left_out);
  Cut cut{std::vector(path_count_, nothing)};

  auto cell = cells_.begin();
  for (const auto end : ends) {
    // The run of equals that `end` falls in goes to the next part.
    const auto threshold = chance_per_byte(end);
    const auto stop = std::find_if(
        cell, cells_.end(), [&](const Cell& other) { return other.chance_per_byte <= threshold; });
    if (stop == cell) continue;
    const auto number = static_cast<xml::PartNumber>(cut.chances.size());
    auto& chance = cut.chances.emplace_back();
    for (; cell != stop; ++cell) {
      auto& plan = cut.plan[cell->path];
      (cell->is_attributes ? plan.attributes : plan.children)[cell->rank] = number;
      chance += cell->chance_per_byte * static_cast<double>(cell->bytes);
    }
  }
  return cut;
}

std::size_t parts_needed(const xml::Outline& outline, std::span<const xml::PathPlan> plan,
                         const xml::Footprint& footprint) {
  std::vector<Demand::Score> scores;
  for (const auto& use : footprint) scores.push_back({use, 1});
  const auto wanted = spread(outline, scores);

  xml::PartNumber last = 0;
  for (std::size_t id = 0; id < wanted.size(); ++id) {
    const auto& [attributes, children, subtree, below] = wanted[id];
    for (std::size_t rank = 0; rank < xml::rank_count; ++rank) {
      if (outline.paths[id].children_bytes[rank] > 0 &&
          children[rank] + subtree[rank] + below[rank] > 0) {
        last = std::max(last, plan[id].children[rank]);
      }
      if (outline.paths[id].attribute_bytes[rank] > 0 && attributes[rank] + subtree[rank] > 0) {
        last = std::max(last, plan[id].attributes[rank]);
      }
    }
  }
  return last + 1;
}

}  // namespace structcache::core
