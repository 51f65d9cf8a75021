#include "xml/inference/path_factors.hpp"

#include <cstddef>

#include "xml/dtd/factors.hpp"
#include "xml/inference/extractor.hpp"

namespace structcache::xml {
namespace {

// These bound the work on a document of absurd variety or size.
constexpr std::size_t max_weighed_elements = 4096;
constexpr std::size_t max_inferring_nodes = 2'000'000;

std::vector<double> factors_under(const Dtd& dtd, const PathSummary& summary) {
  const DtdGraph graph(dtd);
  Factors factors(graph);
  std::vector<double> values(summary.size(), 1);
  std::vector<std::size_t> weighed(summary.size(), Factors::document);
  std::size_t count = 0;
  for (PathId id = 1; id < summary.size(); ++id) {
    const auto parent = summary[id].parent;
    values[id] = values[parent];
    if (!summary.is_element(id) || ++count > max_weighed_elements) continue;
    weighed[id] = factors.add_path(weighed[parent], summary.name_of(id));
    values[id] = factors[weighed[id]].factor;
    // The document node holds next to nothing but the root element.
    if (parent == 0) values[0] = values[id];
  }
  return values;
}

bool declares_all(const Dtd& dtd, const PathSummary& summary) {
  for (PathId id = 1; id < summary.size(); ++id) {
    if (!summary.is_element(id)) continue;
    const auto* element = dtd.find(summary.name_of(id));
    if (!element || !element->content) return false;
  }
  return true;
}

}  // namespace

std::vector<double> path_factors(const Document& document, Evidence evidence) {
  const auto& summary = document.summary();
  if (declares_all(document.dtd(), summary)) return factors_under(document.dtd(), summary);

  // Inferred attributes are never IDs or fixed, so they have no bearing on a factor.
  DtdExtractor extractor(
      {.attributes = false, .max_pairs = max_weighed_elements, .max_nodes = max_inferring_nodes});
  if (evidence == Evidence::examples) {
    extractor.add_examples(document);
  } else {
    extractor.add(document);
  }
  auto completed = document.dtd();
  completed.complete_with(extractor.dtd());
  return factors_under(completed, summary);
}

}  // namespace structcache::xml
