#include "tests/xml/pages/plans.hpp"

#include <cstdint>
#include <memory>
#include <string_view>

#include "xml/fragments/copy.hpp"
#include "xml/pages/page_file.hpp"

namespace structcache::xml {
namespace {

DocumentHandle copy_of(const Document& whole, const Paging& paging) {
  Budget budget(ample);
  Reading reading(whole, budget);
  Builder builder({.max_depth = SIZE_MAX}, paging);
  copy_subtree(Node::root_of(reading), builder);
  return builder.finish_like(whole);
}

}  // namespace

std::string spell_path(const PathSummary& summary, PathId id) {
  if (id == 0) return "";
  const auto kind = summary[id].kind;
  const auto name = kind == NodeKind::text ? "text()" : std::string(summary.name_of(id));
  return spell_path(summary, summary[id].parent) + (is_attached(kind) ? "/@" : "/") + name;
}

DocumentHandle in_runs(const Document& whole, std::size_t bytes) {
  return copy_of(whole, {bytes, bytes, SIZE_MAX});
}

DocumentHandle in_paged_runs(const Document& whole, std::size_t bytes) {
  return copy_of(whole, {bytes, bytes, 0});
}

LayerPlan plan_without(const PathSummary& summary, const std::set<std::string>& paths) {
  LayerPlan plan(summary.size());
  for (PathId id = 0; id < summary.size(); ++id) {
    if (paths.contains(spell_path(summary, id))) plan[id].fill(left_out);
  }
  return plan;
}

LayerPlan plan_for(const PathSummary& summary, const ReadSet& read_set) {
  LayerPlan plan(summary.size());
  for (auto& layers : plan) layers.fill(left_out);
  for (const auto [path, aspect, rank] : read_set.uses) {
    for (PathId id = 0; id < summary.size(); ++id) {
      const bool is_needed = id == path || summary.lies_below(path, id) ||
                             (aspect == Use::Aspect::subtree && summary.lies_below(id, path));
      if (is_needed) std::fill_n(plan[id].begin(), rank + 1, 0);
    }
  }
  return plan;
}

std::vector<Page> pages_of(const Document& whole, const LayerPlan& plan, std::size_t count,
                           int level) {
  DemandPages maker(whole, plan, level);
  std::vector<Page> pages;
  while (pages.size() < count) pages.push_back(maker.next());
  return pages;
}

DocumentHandle remainder_of(const Document& whole, const LayerPlan& plan) {
  return std::make_shared<const Document>(
      restore_document(pages_of(whole, plan, 1, no_compression)));
}

std::string page_file_of(const Document& whole) {
  std::string file;
  write_page_file(whole, [&](std::string_view bytes) { file += bytes; });
  return file;
}

DocumentHandle open_bytes(const std::string& file, std::size_t& bytes_read) {
  return open_page_file([&](std::uint64_t offset, std::size_t size) -> std::optional<std::string> {
    if (offset + size > file.size()) return std::nullopt;
    bytes_read += size;
    return file.substr(offset, size);
  });
}

std::optional<std::string> try_query(const Document& document, const Query& query, Format format,
                                     const QueryLimits& limits) {
  ReadSet unused;
  return try_answer(document, query, format, limits, unused);
}

}  // namespace structcache::xml
