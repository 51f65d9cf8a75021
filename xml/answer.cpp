#include "xml/answer.hpp"

#include <utility>

#include "xml/eval/evaluator.hpp"
#include "xml/render/formats.hpp"
#include "xml/shaping/outline.hpp"
#include "xml/shaping/records.hpp"
#include "xml/shaping/short_document.hpp"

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

void write_results(const Query& query, Format format, Evaluator& evaluator, Output& out) {
  auto& budget = out.budget();
  Scratch scratch(&budget);
  auto results = evaluate(query.expression(), evaluator, scratch);
  auto* selected = std::get_if<NodeSet>(&results);
  const auto* shape = query.shape();
  std::optional<std::size_t> total;
  if (shape) total = selected ? selected->size() : 1;
  if (shape != nullptr && selected != nullptr) {
    const auto places = sort_and_slice(*selected, *shape, evaluator, budget);
    if (!shape->fields.empty()) {
      write_records(*selected, places, *shape, evaluator, out);
      return;
    }
    NodeSet page(&budget);
    for (const auto place : places) page.push_back((*selected)[place]);
    *selected = std::move(page);
  }

  if (format == Format::text) {
    write_text(results, out);
  } else {
    note_rendered_subtrees(results);
    (format == Format::xml ? write_xml : write_json)(results, total, out);
  }
}

}  // namespace

std::string answer(const Document& document, const Query& query, Format format,
                   const QueryLimits& limits, const LinkResolver& resolve_link) {
  ReadSet unused;
  auto body = try_answer(document, query, format, limits, unused, resolve_link);
  if (!body) throw std::logic_error("a document with gaps needs try_answer");
  return std::move(*body);
}

std::optional<std::string> try_answer(const Document& document, const Query& query, Format format,
                                      const QueryLimits& limits, ReadSet& read_set,
                                      const LinkResolver& resolve_link) {
  Budget budget(limits);
  // What it takes to begin, and to list the read set.
  budget.spend((document.summary().size() + document.directory().size()) / 4);
  Reading reading(document, budget);
  Output out(limits.max_answer_bytes, budget);
  try {
    Evaluator evaluator(reading, query);
    const auto* shape = query.shape();
    if (shape == nullptr || shape->kind == Shape::Kind::results) {
      write_results(query, format, evaluator, out);
    } else if (shape->kind == Shape::Kind::document) {
      write_short_document(*shape, resolve_link, evaluator, out);
    } else {
      write_outline(evaluator.root(), out);
    }
  } catch (const GapReached&) {
    read_set = {};
    return std::nullopt;
  }
  read_set = reading.read_set();
  return out.take();
}

}  // namespace structcache::xml
