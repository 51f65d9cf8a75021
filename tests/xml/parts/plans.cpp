#include "tests/xml/parts/plans.hpp"

#include <algorithm>

namespace structcache::xml {

std::string spell_path(const Outline& outline, PathId id) {
  const auto& path = outline.paths.at(id);
  return id == 0 ? "" : spell_path(outline, path.parent) + "/" + path.name;
}

Plan uniform_plan(const Outline& outline, PartNumber part) {
  PathPlan each;
  each.attributes.fill(part);
  each.children.fill(part);
  return {outline.paths.size(), each};
}

Plan plan_with(const Outline& outline, const std::map<std::string, PartNumber>& cells) {
  auto plan = uniform_plan(outline, 0);
  for (PathId id = 0; id < plan.size(); ++id) {
    const auto path = spell_path(outline, id);
    if (cells.contains(path)) plan[id].children.fill(cells.at(path));
    if (cells.contains(path + "@")) plan[id].attributes.fill(cells.at(path + "@"));
  }
  return plan;
}

Plan plan_for(const Outline& outline, const Footprint& footprint) {
  const auto& paths = outline.paths;
  auto plan = uniform_plan(outline, left_out);
  std::vector<int> subtree_ranks(paths.size());
  for (const auto [path, aspect, rank] : footprint) {
    const auto keep = [count = rank + 1](auto& parts) { std::fill_n(parts.begin(), count, 0); };
    if (aspect != Use::Aspect::children) keep(plan[path].attributes);
    if (aspect != Use::Aspect::attributes) keep(plan[path].children);
    if (aspect == Use::Aspect::subtree) subtree_ranks[path] = rank + 1;
    for (auto above = path; above != 0;) {
      above = paths[above].parent;
      keep(plan[above].children);
    }
  }
  for (PathId id = 1; id < paths.size(); ++id) {
    subtree_ranks[id] = std::max(subtree_ranks[id], subtree_ranks[paths[id].parent]);
    std::fill_n(plan[id].attributes.begin(), subtree_ranks[id], 0);
    std::fill_n(plan[id].children.begin(), subtree_ranks[id], 0);
  }
  return plan;
}

std::shared_ptr<const Document> join_first(std::span<const std::string> parts, std::size_t count) {
  const auto kept = parts.first(count);
  return join_parts(std::vector<std::string_view>(kept.begin(), kept.end()));
}

std::shared_ptr<const Document> remainder_of(const Document& whole, const Plan& plan) {
  return join_first(cut_into_parts(whole, plan, 1), 1);
}

std::optional<std::string> try_query(const Document& document, const Query& query, Format format) {
  Footprint ignored;
  return try_answer(document, query, format, ample, ignored);
}

}  // namespace structcache::xml
