#include "xml/eval/value_summary.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "xml/nodes/node_facts.hpp"
#include "xml/xpath/number.hpp"

namespace structcache::xml {

ValueSummary::ValueSummary(Budget& budget, Operator op, bool is_numeric)
    : budget_(budget),
      op_(op),
      is_numeric_(is_numeric),
      added_(&budget),
      stored_(&budget),
      texts_(&budget),
      first_groups_(&budget),
      numbers_(&budget) {}

void ValueSummary::add(Node node, std::size_t group) {
  // Any value differs from one of two.
  if (op_ == Operator::unequal && texts_.size() + numbers_.size() == 2) return;
  const auto text = string_value(node, added_, budget_);
  if (is_numeric_) {
    add_number({parse_number(text), group});
  } else {
    add_text(text, node, group);
  }
}

void ValueSummary::add_text(std::string_view text, Node node, std::size_t group) {
  constexpr std::size_t longest_copied = 64;
  const auto hash = std::hash<std::string_view>()(text);
  if (find(text, hash)) return;
  const bool is_short = text.size() <= longest_copied;
  texts_.emplace(hash,
                 Text{is_short ? Node() : node, Scratch(is_short ? text : "", &budget_), group});
}

void ValueSummary::add_number(Number number) {
  // NaN is unequal to everything, and has no other relation.
  if (std::isnan(number.value) && op_ != Operator::unequal) return;
  if (op_ == Operator::equal) {
    first_groups_.try_emplace(number.value, number.group);
  } else if (numbers_.empty() || (number.value != numbers_.back().value &&
                                  relates(numbers_.back().value, op_, number.value))) {
    numbers_.push_back(number);
  }
}

const ValueSummary::Text* ValueSummary::find(std::string_view text, std::size_t hash) {
  for (auto [entry, end] = texts_.equal_range(hash); entry != end; ++entry) {
    const auto& known = entry->second;
    if ((known.node ? string_value(known.node, stored_, budget_) : known.text) == text)
      return &known;
  }
  return nullptr;
}

bool ValueSummary::matches(std::string_view text, std::size_t groups) {
  const auto* same = find(text, std::hash<std::string_view>()(text));
  if (op_ == Operator::equal) return same != nullptr && same->group < groups;
  return std::ranges::any_of(texts_, [&](const auto& entry) {
    return &entry.second != same && entry.second.group < groups;
  });
}

bool ValueSummary::matches(double number, std::size_t groups) const {
  if (op_ == Operator::equal) {
    const auto found = first_groups_.find(number);
    return found != first_groups_.end() && found->second < groups;
  }
  const auto end = std::ranges::lower_bound(numbers_, groups, {}, &Number::group);
  if (end == numbers_.begin()) return false;
  return relates(number, op_, std::prev(end)->value) ||
         relates(number, op_, numbers_.front().value);
}

}  // namespace structcache::xml
