#include "xml/dtd/path_factors.hpp"

#include <algorithm>
#include <span>

#include "xml/dtd/extractor.hpp"
#include "xml/dtd/factors.hpp"
#include "xml/parts/outline.hpp"

namespace structcache::xml {
namespace {

using ElementPaths = std::span<const Outline::Path>;

std::vector<double> factors_under(const Dtd& dtd, ElementPaths paths) {
  const DtdGraph graph(dtd);
  Factors factors(graph);
  std::vector<double> values = {1};
  values.reserve(paths.size() + 1);
  for (const auto& path : paths) {
    values.push_back(factors[factors.add_path(path.parent, path.name)].factor);
  }
  // The document node holds nothing but the root element.
  if (!paths.empty()) values[0] = values[1];
  return values;
}

}  // namespace

std::vector<double> path_factors(const Document& document) {
  const auto paths = ElementPaths(document.outline().paths).subspan(1);
  const auto is_declared = [&](const Outline::Path& path) {
    const auto* element = document.dtd().find(path.name);
    return element && element->content;
  };
  if (std::ranges::all_of(paths, is_declared)) return factors_under(document.dtd(), paths);

  // Inferred attributes are never IDs or fixed, so they have no bearing on a factor. A document
  // has no more pairs of names than paths, so the bound touches only one that fills its outline.
  DtdExtractor extractor({.attributes = false, .max_pairs = Outline::max_paths});
  extractor.add(document);
  auto completed = document.dtd();
  completed.complete_with(extractor.dtd());
  return factors_under(completed, paths);
}

}  // namespace structcache::xml
