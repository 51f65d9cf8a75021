#include "xml/xpath/spelling.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "xml/xpath/number.hpp"

namespace structcache::xml {
namespace {

Precedence precedence_of(const Expr& expr) {
  if (const auto* chain = expr.as<Chain>()) return facts_of(chain->operators.front()).precedence;
  if (expr.as<Negation>()) return Precedence::sign;
  // After a lone `/`, an operator such as `div` or `*` would be read as a step.
  const auto* path = expr.as<Path>();
  const bool lone_slash =
      path != nullptr && path->start == Path::Start::root && path->steps.empty();
  return lone_slash ? Precedence::either : Precedence::operand;
}

class Speller {
 public:
  std::string take() { return std::move(out_); }

  void write(const Expr& expr) {
    std::visit([this](const auto& form) { write(form); }, expr.form);
  }

  void write_steps(std::span<const Step> steps, bool is_relative) {
    for (const auto& step : steps) {
      const bool leads = is_relative && &step == steps.data();
      if (!leads) out_ += '/';
      write(step, leads);
    }
  }

  void write_predicates(std::span<const Expr> predicates) {
    for (const auto& predicate : predicates) {
      out_ += '[';
      write(predicate);
      out_ += ']';
    }
  }

 private:
  void write(const std::string& literal) {
    const char quote = literal.find('\'') == std::string::npos ? '\'' : '"';
    if (literal.find(quote) == std::string::npos) {
      out_ += quote + literal + quote;
    } else {
      write_in_pieces(literal);
    }
  }

  // A variable may hold both kinds of quote, and no literal can.
  void write_in_pieces(std::string_view text) {
    for (const auto* before = "concat("; !text.empty(); before = ", ") {
      const auto piece = text.substr(0, std::max(text.find('\''), text.find('"')));
      out_ += before;
      write(std::string(piece));
      text.remove_prefix(piece.size());
    }
    out_ += ')';
  }

  void write(double number) {
    // `Infinity` would be a name. These digits overflow, as the original ones did.
    constexpr auto too_many_digits = std::numeric_limits<double>::max_exponent10 + 1;
    out_ += std::isinf(number) ? std::string(too_many_digits, '9') : format_number(number);
  }

  void write(const Chain& chain) {
    const auto level = facts_of(chain.operators.front()).precedence;
    for (std::size_t i = 0; i < chain.operands.size(); ++i) {
      if (i > 0) out_.append(" ").append(facts_of(chain.operators[i - 1]).name).append(" ");
      write_enclosed_if(precedence_of(chain.operands[i]) <= level, chain.operands[i]);
    }
  }

  void write(const Negation& negation) {
    const auto& operand = *negation.operand;
    // The parser cancels signs in pairs, so a third one stays behind parentheses.
    const auto* inner = operand.as<Negation>();
    const bool third_sign = inner != nullptr && inner->operand->as<Negation>() != nullptr;
    out_ += '-';
    write_enclosed_if(precedence_of(operand) < Precedence::sign || third_sign, operand);
  }

  void write(const Call& call) {
    out_.append(facts_of(call.function).name) += '(';
    for (const auto& argument : call.arguments) {
      if (&argument != call.arguments.data()) out_ += ", ";
      write(argument);
    }
    out_ += ')';
  }

  void write(const Path& path) {
    if (path.source) {
      write_enclosed_if(path.source->as<Call>() == nullptr, *path.source);
      write_predicates(path.filters);
    } else if (path.steps.empty()) {
      out_ += path.start == Path::Start::root ? '/' : '.';
    }
    write_steps(path.steps, path.start == Path::Start::context);
  }

  void write(const Step& step, bool leads) {
    if (step.axis == Axis::parent && step.test.kind == NodeTest::Kind::node &&
        step.predicates.empty()) {
      out_ += "..";
      return;
    }
    if (step.axis == Axis::attribute) {
      out_ += '@';
    } else if (step.axis == Axis::descendant &&
               std::ranges::none_of(step.predicates, &Expr::is_positional)) {
      out_ += leads ? ".//" : "/";
    } else if (step.axis != Axis::child) {
      out_.append(facts_of(step.axis).name) += "::";
    }
    write(step.test);
    write_predicates(step.predicates);
  }

  void write(const NodeTest& test) {
    switch (test.kind) {
      case NodeTest::Kind::name:
        out_ += test.name;
        break;
      case NodeTest::Kind::prefix:
      case NodeTest::Kind::any_name:
        out_.append(test.name) += '*';
        break;
      case NodeTest::Kind::node:
        out_ += "node()";
        break;
      case NodeTest::Kind::text:
        out_ += "text()";
        break;
      case NodeTest::Kind::comment:
        out_ += "comment()";
        break;
      case NodeTest::Kind::any_instruction:
      case NodeTest::Kind::instruction:
        out_ += "processing-instruction(";
        if (test.kind == NodeTest::Kind::instruction) write(test.name);
        out_ += ')';
        break;
    }
  }

  void write_enclosed_if(bool enclosed, const Expr& expr) {
    if (enclosed) out_ += '(';
    write(expr);
    if (enclosed) out_ += ')';
  }

  std::string out_;
};

}  // namespace

std::string spell(const Expr& expr) {
  Speller speller;
  speller.write(expr);
  return speller.take();
}

std::string spell_steps(std::span<const Step> steps) {
  Speller speller;
  speller.write_steps(steps, false);
  return speller.take();
}

std::string spell_predicates(std::span<const Expr> predicates) {
  Speller speller;
  speller.write_predicates(predicates);
  return speller.take();
}

}  // namespace structcache::xml
