// The function library. XPath 1.0 §4 describes its core.

#include <cmath>
#include <limits>

#include "xml/eval/evaluator.hpp"
#include "xml/eval/letter_case.hpp"
#include "xml/eval/strings.hpp"
#include "xml/nodes/node_facts.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/timestamp.hpp"
#include "xml/text/utf8.hpp"
#include "xml/xpath/number.hpp"

namespace structcache::xml {

bool Evaluator::boolean_call(const Call& call, const Context& context) {
  const auto& [function, arguments] = call;
  if (arguments.empty()) return function == Function::always;
  if (function == Function::boolean) return boolean(arguments[0], context);
  if (function == Function::negate) return !boolean(arguments[0], context);
  if (function == Function::matches) return matches_call(call, context);

  Scratch first_scratch(&budget_);
  const auto first = string(arguments[0], context, first_scratch);
  if (function == Function::lang) return is_in_language(context.node, first, budget_);
  Scratch second_scratch(&budget_);
  const auto second = string(arguments[1], context, second_scratch);
  if (function == Function::starts_with) return first.starts_with(second);
  if (function == Function::ends_with) return first.ends_with(second);
  return find_text(first, second) != std::string_view::npos;
}

double Evaluator::number_call(const Call& call, const Context& context) {
  const auto& [function, arguments] = call;
  switch (function) {
    case Function::last:
      return static_cast<double>(context.size);
    case Function::position:
      return static_cast<double>(context.position);
    case Function::count:
    case Function::sum: {
      // Rounding makes a sum depend on the order of its terms.
      const bool counts = function == Function::count;
      double total = 0;
      each_node(arguments[0], context, counts ? Order::distinct : Order::sorted, [&](Node node) {
        total += counts ? 1 : number_of(node);
        return true;
      });
      return total;
    }
    case Function::string_length: {
      Scratch scratch(&budget_);
      return static_cast<double>(count_characters(string(arguments[0], context, scratch)));
    }
    case Function::timestamp: {
      Scratch scratch(&budget_);
      return parse_timestamp(string(arguments[0], context, scratch));
    }
    case Function::min:
    case Function::max:
    case Function::avg:
      return aggregate_call(call, context);
    case Function::floor:
      return std::floor(number(arguments[0], context));
    case Function::ceiling:
      return std::ceil(number(arguments[0], context));
    case Function::round:
      return round_half_up(number(arguments[0], context));
    default:
      return number(arguments[0], context);
  }
}

std::string_view Evaluator::string_call(const Call& call, const Context& context,
                                        Scratch& scratch) {
  const auto& [function, arguments] = call;
  Scratch input(&budget_);
  scratch.clear();
  switch (function) {
    case Function::string:
      return string(arguments[0], context, scratch);
    case Function::concat:
      for (const auto& argument : arguments) scratch += string(argument, context, input);
      return scratch;
    case Function::normalize_space:
      normalize_space(string(arguments[0], context, input), scratch);
      return scratch;
    case Function::translate: {
      Scratch from(&budget_);
      Scratch to(&budget_);
      translate(string(arguments[0], context, input), string(arguments[1], context, from),
                string(arguments[2], context, to), scratch, budget_);
      return scratch;
    }
    case Function::lower_case:
    case Function::upper_case:
      change_case(string(arguments[0], context, input),
                  function == Function::lower_case ? LetterCase::lower : LetterCase::upper, scratch,
                  budget_);
      return scratch;
    case Function::string_join:
      return join_call(call, context, scratch);
    case Function::substring:
    case Function::substring_before:
    case Function::substring_after:
      return substring_call(call, context, scratch);
    default:
      return name_call(call, context, scratch);
  }
}

std::string_view Evaluator::name_call(const Call& call, const Context& context, Scratch& scratch) {
  const auto node = first_node(call.arguments[0], context);
  if (call.function == Function::local_name) return local_name(node);
  if (call.function == Function::namespace_uri) return scratch = namespace_uri(node, budget_);
  return qualified_name(node);
}

std::string_view Evaluator::substring_call(const Call& call, const Context& context,
                                           Scratch& scratch) {
  const auto& [function, arguments] = call;
  const auto text = string(arguments[0], context, scratch);
  if (function == Function::substring) {
    const double first = round_half_up(number(arguments[1], context));
    const double end = arguments.size() == 2 ? std::numeric_limits<double>::infinity()
                                             : first + round_half_up(number(arguments[2], context));
    return characters_between(text, first, end);
  }
  Scratch separator_scratch(&budget_);
  const auto separator = string(arguments[1], context, separator_scratch);
  const auto found = find_text(text, separator);
  if (found == std::string_view::npos) return {};
  return function == Function::substring_before ? text.substr(0, found)
                                                : text.substr(found + separator.size());
}

// The first element with that ID or `xml:id`, if any.
Node Evaluator::element_with_id(std::string_view id) {
  if (!ids_) {
    ids_.emplace(&budget_);
    const Subtree all(root());
    for (PathId path = 1; path < reading_.summary.size(); ++path) {
      if (!reading_.summary[path].is_id) continue;
      all.each_on({&path, 1}, [this](Node attribute) {
        const auto element = attribute.parent();
        auto& first = ids_->try_emplace(Scratch(trim_space(attribute.value()), &budget_), element)
                          .first->second;
        first = std::min(first, element);
        return true;
      });
    }
  }
  const auto found = ids_->find(Scratch(id, &budget_));
  return found == ids_->end() ? Node() : found->second;
}

NodeSet Evaluator::id_call(const Call& call, const Context& context) {
  NodeSet found(&budget_);
  const auto look_up = [&](std::string_view ids) {
    for (auto id = take_word(ids); !id.empty(); id = take_word(ids)) {
      budget_.spend();
      if (const auto element = element_with_id(id)) found.push_back(element);
    }
    return true;
  };
  Scratch scratch(&budget_);
  if (const auto& argument = call.arguments[0]; argument.type == Type::node_set) {
    each_node(argument, context, Order::distinct,
              [&](Node node) { return look_up(string_of(node, scratch)); });
  } else {
    look_up(string(argument, context, scratch));
  }
  sort(found);
  return found;
}

}  // namespace structcache::xml
