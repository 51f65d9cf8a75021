#include "xml/xpath/parser.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "xml/text/size.hpp"
#include "xml/xpath/lexer.hpp"
#include "xml/xpath/number.hpp"
#include "xml/xpath/regex.hpp"

namespace structcache::xml {
namespace {

// Parsing and evaluating recurse, so no setting may allow more than the stack holds.
constexpr std::size_t nesting_ceiling = 256;
// Each is compiled while its query is parsed.
constexpr std::size_t max_patterns = 8;
constexpr std::size_t max_pattern_size = 8192;

void count_length(std::size_t bytes, Parsing& parsing) {
  const auto max_length = parsing.limits.max_length;
  if (bytes > max_length - parsing.length) {
    throw Error(Fault::query_limit,
                fmt::format("the query is longer than {}", describe_size(max_length)));
  }
  parsing.length += bytes;
}

// So that a bad pattern shows at once, and whatever the document holds.
void check_pattern(const std::vector<Expr>& arguments, Parsing& parsing) {
  if (++parsing.patterns > max_patterns) {
    throw Error(Fault::query_limit,
                fmt::format("the query calls matches() more than {} times", max_patterns));
  }
  const auto* pattern = arguments[1].as<std::string>();
  const auto* flags = arguments.size() > 2 ? arguments[2].as<std::string>() : nullptr;
  if (arguments.size() > 2 && flags == nullptr) return;
  parsing.pattern_size += Regex(pattern ? *pattern : "", flags ? *flags : "").size();
  if (parsing.pattern_size > max_pattern_size)
    throw Error(Fault::query_limit, "the patterns of matches() are too large; repeat less in them");
}

std::optional<NodeTest::Kind> node_type_named(std::string_view name) {
  if (name == "node") return NodeTest::Kind::node;
  if (name == "text") return NodeTest::Kind::text;
  if (name == "comment") return NodeTest::Kind::comment;
  if (name == "processing-instruction") return NodeTest::Kind::any_instruction;
  return std::nullopt;
}

std::string describe_arity(const FunctionFacts& function) {
  const auto least = function.min_arguments;
  const auto most = function.max_arguments;
  if (least == most) return fmt::format("{} argument{}", least, least == 1 ? "" : "s");
  if (most == least + 1) return fmt::format("{} or {} arguments", least, most);
  return fmt::format("at least {} arguments", least);
}

// Recursive descent over the grammar of XPath 1.0 §2 and §3.
class ExpressionParser {
 public:
  ExpressionParser(std::string_view text, Parsing& parsing)
      : text_(text),
        tokens_(tokenize(text)),
        parsing_(parsing),
        max_nesting_(std::min(parsing.limits.max_nesting, nesting_ceiling)) {}

  Expr whole() {
    auto expr = operation(Precedence::either);
    if (peek().kind != Token::Kind::end) throw expected("an operator or the end");
    return expr;
  }

 private:
  // An expression within brackets or parentheses.
  Expr nested() {
    if (++nesting_ > max_nesting_) {
      throw Error(Fault::query_limit,
                  fmt::format("the query is nested more than {} levels deep", max_nesting_));
    }
    auto expr = operation(Precedence::either);
    --nesting_;
    return expr;
  }

  // Operands joined by operators that bind at least as tightly as `loosest`.
  Expr operation(Precedence loosest) {
    auto left = signed_operand();
    while (const auto op = operator_named(peek().text)) {
      const auto precedence = facts_of(*op).precedence;
      if (precedence < loosest) break;
      take();
      const auto tighter = static_cast<Precedence>(static_cast<int>(precedence) + 1);
      left = make_operation(std::move(left), *op, operation(tighter));
    }
    return left;
  }

  // Any number of signs comes to one or two.
  Expr signed_operand() {
    std::size_t signs = 0;
    while (accept("-")) ++signs;
    auto operand = union_of_paths();
    if (signs > 0) operand = make_negation(std::move(operand));
    if (signs > 0 && signs % 2 == 0) operand = make_negation(std::move(operand));
    return operand;
  }

  Expr union_of_paths() {
    auto left = path();
    while (peek().text == "|") {
      const auto bar = take();
      auto right = path();
      require_node_set(left, bar, "'|'");
      require_node_set(right, bar, "'|'");
      left = make_operation(std::move(left), Operator::unite, std::move(right));
    }
    return left;
  }

  Expr path() {
    Path result;
    if (at_primary()) {
      auto source = primary();
      if (peek().text != "[" && !at_slash()) return source;
      require_node_set(source, peek(), fmt::format("'{}'", peek().text));
      result = {Path::Start::expression, std::make_unique<Expr>(std::move(source)), predicates()};
    } else if (at_slash()) {
      result.start = Path::Start::root;
      if (peek().text == "/" && !starts_step(peek(1))) {
        take();
        return make_path(std::move(result));
      }
    } else {
      if (!starts_step(peek())) throw expected("an expression");
      result.steps.push_back(step());
    }
    while (at_slash()) {
      if (take().text == "//") result.steps.push_back({Axis::descendant_or_self});
      result.steps.push_back(step());
    }
    return make_path(std::move(result));
  }

  Step step() {
    if (accept(".")) return {Axis::self};
    if (accept("..")) return {Axis::parent};
    return {axis(), node_test(), predicates()};
  }

  Axis axis() {
    if (accept("@")) return Axis::attribute;
    if (peek().kind != Token::Kind::name || peek(1).text != "::") return Axis::child;
    const auto name = take();
    take();
    if (const auto found = axis_named(name.text)) return *found;
    throw invalid_at(text_, name.text, fmt::format("there is no axis '{}'", name.text));
  }

  NodeTest node_test() {
    if (accept("*")) return {NodeTest::Kind::any_name};
    if (peek().kind != Token::Kind::name) throw expected("a name or a node test");
    const auto name = take().text;
    if (name.ends_with('*')) {
      return {NodeTest::Kind::prefix, std::string(name.substr(0, name.size() - 1))};
    }
    if (!accept("(")) return {NodeTest::Kind::name, std::string(name)};
    const auto kind = node_type_named(name);
    if (!kind) {
      throw invalid_at(text_, name,
                       fmt::format("{}() cannot be a step of a path in XPath 1.0", name));
    }
    NodeTest test{*kind};
    if (kind == NodeTest::Kind::any_instruction && peek().kind == Token::Kind::literal) {
      test = {NodeTest::Kind::instruction, literal()};
    }
    expect(")");
    return test;
  }

  std::vector<Expr> predicates() {
    std::vector<Expr> list;
    while (accept("[")) {
      list.push_back(nested());
      expect("]");
    }
    return list;
  }

  Expr primary() {
    if (peek().kind == Token::Kind::literal) return make_literal(literal());
    if (peek().kind == Token::Kind::number) return make_number(parse_number(take().text));
    if (peek().kind == Token::Kind::variable) return variable();
    if (!accept("(")) return call();
    auto expr = nested();
    expect(")");
    return expr;
  }

  Expr variable() {
    const auto token = take().text;
    if (!parsing_.variables) throw invalid_at(text_, token, "a query has no variables");
    const auto name = token.substr(1);
    const auto found = parsing_.variables->find(name);
    if (found == parsing_.variables->end())
      throw invalid_at(text_, token, fmt::format("{} has no value; give `var.{}`", token, name));
    count_length(found->second.size(), parsing_);
    try {
      check_characters(found->second);
    } catch (const Error&) {
      throw invalid_at(text_, token, fmt::format("{} is not text that XML could hold", token));
    }
    return make_literal(found->second);
  }

  Expr call() {
    const auto name = take();
    const auto function = function_named(name.text);
    if (!function) {
      throw invalid_at(text_, name.text, fmt::format("XPath 1.0 has no function {}()", name.text));
    }
    const auto& facts = facts_of(*function);
    auto list = arguments();
    if (list.size() < facts.min_arguments || list.size() > facts.max_arguments) {
      throw invalid_at(
          text_, name.text,
          fmt::format("{}() takes {}, not {}", name.text, describe_arity(facts), list.size()));
    }
    if (facts.takes_node_set && !list.empty()) {
      require_node_set(list.front(), name, fmt::format("{}()", name.text));
    }
    if (is_added(*function)) parsing_.is_xpath_1 = false;
    if (function == Function::matches) check_pattern(list, parsing_);
    return make_call(*function, std::move(list));
  }

  std::vector<Expr> arguments() {
    std::vector<Expr> list;
    expect("(");
    if (accept(")")) return list;
    do {
      list.push_back(nested());
    } while (accept(","));
    expect(")");
    return list;
  }

  std::string literal() {
    const auto quoted = take().text;
    return std::string(quoted.substr(1, quoted.size() - 2));
  }

  bool at_primary() const {
    const auto& [kind, text] = peek();
    if (kind == Token::Kind::name) return peek(1).text == "(" && !node_type_named(text);
    return kind == Token::Kind::literal || kind == Token::Kind::number ||
           kind == Token::Kind::variable || text == "(";
  }

  bool at_slash() const { return peek().text == "/" || peek().text == "//"; }

  static bool starts_step(const Token& token) {
    const auto& [kind, text] = token;
    return kind == Token::Kind::name || text == "*" || text == "@" || text == "." || text == "..";
  }

  const Token& peek(std::size_t ahead = 0) const {
    return tokens_[std::min(next_ + ahead, tokens_.size() - 1)];
  }

  Token take() { return tokens_[next_++]; }

  bool accept(std::string_view symbol) {
    if (peek().text != symbol) return false;
    take();
    return true;
  }

  void expect(std::string_view symbol) {
    if (!accept(symbol)) throw expected(fmt::format("'{}'", symbol));
  }

  Error expected(std::string_view what) const {
    const auto& [kind, text] = peek();
    const auto found = kind == Token::Kind::end ? "the end" : fmt::format("'{}'", text);
    return invalid_at(text_, text, fmt::format("expected {}, but found {}", what, found));
  }

  void require_node_set(const Expr& expr, const Token& place, std::string_view user) const {
    if (expr.type != Type::node_set) {
      throw invalid_at(text_, place.text, fmt::format("{} works only on node sets", user));
    }
  }

  std::string_view text_;
  std::vector<Token> tokens_;
  Parsing& parsing_;
  std::size_t max_nesting_;
  std::size_t next_ = 0;
  std::size_t nesting_ = 0;
};

}  // namespace

Expr parse_expression(std::string_view text, Parsing& parsing) {
  count_length(text.size(), parsing);
  return ExpressionParser(text, parsing).whole();
}

std::vector<std::string> variables_in(std::string_view text) {
  std::vector<std::string> names;
  for (const auto& token : tokenize(text)) {
    if (token.kind == Token::Kind::variable) names.emplace_back(token.text.substr(1));
  }
  return names;
}

}  // namespace structcache::xml
