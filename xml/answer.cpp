#include "xml/answer.hpp"

#include "xml/eval/evaluator.hpp"
#include "xml/render/formats.hpp"
#include "xml/tree/tree.hpp"

namespace structcache::xml {
namespace {

Results evaluate(const Expr& expr, const Tree& tree, Scratch& scratch, Budget& budget) {
  Evaluator evaluator(tree, budget);
  const Context context{tree.root()};
  if (expr.type == Type::node_set) return evaluator.nodes(expr, context);
  return Scalar{expr.type, evaluator.string(expr, context, scratch)};
}

}  // namespace

std::string answer(const Document& document, const Query& query, Format format,
                   const QueryLimits& limits) {
  Budget budget(limits);
  Scratch scratch(&budget);
  const auto results = evaluate(query.expression(), document.tree(), scratch, budget);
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

}  // namespace structcache::xml
