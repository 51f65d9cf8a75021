#include "xml/answer.hpp"

#include <utility>

#include "xml/eval/evaluator.hpp"
#include "xml/render/formats.hpp"

namespace structcache::xml {
namespace {

Results evaluate(const Expr& expr, Evaluator& evaluator, Scratch& scratch) {
  const Context context{evaluator.root()};
  if (expr.type == Type::node_set) return evaluator.nodes(expr, context);
  return Scalar{expr.type, evaluator.string(expr, context, scratch)};
}

// Of the runs that are yet to be decoded, rendering wants what it does of this one.
void expect_layers_below(Node element) {
  auto& reading = *element.slot().reading;
  const auto path = element.path();
  for (const auto& column : reading.directory[element.slot().id].columns) {
    if (reading.summary.lies_below(column.path, path)) reading.expect_layers(column.layer + 1);
  }
}

// One use in the read set then stands for the many that rendering makes.
void note_rendered_subtrees(const Results& results) {
  const auto* nodes = std::get_if<NodeSet>(&results);
  if (!nodes) return;
  for (const auto node : *nodes) {
    if (is_leaf(node.kind())) continue;
    const Subtree subtree(node);
    node.slot().reading->slot(subtree.last_run()).note_subtree(subtree.path());
  }
  if (!nodes->empty() && nodes->back().slot().reading->drops_runs)
    expect_layers_below(nodes->back());
}

}  // namespace

std::string answer(const Document& document, const Query& query, Format format,
                   const QueryLimits& limits) {
  ReadSet unused;
  auto body = try_answer(document, query, format, limits, unused);
  if (!body) throw std::logic_error("a document with gaps needs try_answer");
  return std::move(*body);
}

std::optional<std::string> try_answer(const Document& document, const Query& query, Format format,
                                      const QueryLimits& limits, ReadSet& read_set) {
  Budget budget(limits);
  // What it takes to begin, and to list the read set.
  budget.spend((document.summary().size() + document.directory().size()) / 4);
  Reading reading(document, budget);
  Output out(limits.max_answer_bytes, budget);
  try {
    Evaluator evaluator(reading, query);
    Scratch scratch(&budget);
    const auto results = evaluate(query.expression(), evaluator, scratch);
    if (format == Format::text) {
      write_text(results, out);
    } else {
      note_rendered_subtrees(results);
      (format == Format::xml ? write_xml : write_json)(results, out);
    }
  } catch (const GapReached&) {
    read_set = {};
    return std::nullopt;
  }
  read_set = reading.read_set();
  return out.take();
}

}  // namespace structcache::xml
