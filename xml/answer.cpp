#include "xml/answer.hpp"

#include <stdexcept>

#include "xml/eval/evaluator.hpp"
#include "xml/parts/observer.hpp"
#include "xml/render/formats.hpp"
#include "xml/tree/tree.hpp"

namespace structcache::xml {
namespace {

Results evaluate(const Expr& expr, const Tree& tree, Scratch& scratch, Budget& budget,
                 Observer* observer) {
  Evaluator evaluator(tree, budget, observer);
  const Context context{tree.root()};
  if (expr.type == Type::node_set) return evaluator.nodes(expr, context);
  return Scalar{expr.type, evaluator.string(expr, context, scratch)};
}

// Telling the observer beforehand spares a query that misses the work of rendering.
void announce_rendering(const Results& results, Format format, Observer& observer) {
  const auto* nodes = std::get_if<NodeSet>(&results);
  if (!nodes) return;
  for (const auto node : *nodes) {
    if (format == Format::text) {
      observer.read_string_value(node);
    } else {
      observer.read_subtree(node);
    }
  }
}

std::string observed_answer(const Document& document, const Query& query, Format format,
                            const QueryLimits& limits, Observer* observer) {
  Budget budget(limits);
  Scratch scratch(&budget);
  const auto results = evaluate(query.expression(), document.tree(), scratch, budget, observer);
  if (observer) announce_rendering(results, format, *observer);
  Output out(limits.max_answer_bytes, budget);
  switch (format) {
    case Format::xml:
      write_xml(results, out);
      break;
    case Format::json:
      write_json(results, document, out);
      break;
    case Format::text:
      write_text(results, out);
      break;
  }
  return out.take();
}

}  // namespace

std::string answer(const Document& document, const Query& query, Format format,
                   const QueryLimits& limits) {
  if (document.has_gaps()) throw std::logic_error("a document with gaps needs try_answer");
  return observed_answer(document, query, format, limits, nullptr);
}

std::optional<std::string> try_answer(const Document& document, const Query& query, Format format,
                                      const QueryLimits& limits, Footprint& footprint) {
  Observer observer(document.tree());
  try {
    auto body = observed_answer(document, query, format, limits, &observer);
    footprint = observer.footprint();
    return body;
  } catch (const GapReached&) {
    footprint.clear();
    return std::nullopt;
  }
}

}  // namespace structcache::xml
