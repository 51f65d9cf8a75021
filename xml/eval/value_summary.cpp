#include "xml/eval/value_summary.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "xml/xpath/number.hpp"

namespace structcache::xml {

ValueSummary::ValueSummary(const Reading& reading, Operator op, bool is_numeric)
    : reading_(reading),
      op_(op),
      is_numeric_(is_numeric),
      added_(&reading.budget),
      stored_(&reading.budget),
      texts_(&reading.budget),
      first_groups_(&reading.budget),
      numbers_(&reading.budget) {}

void ValueSummary::add(Node node, std::size_t group) {
  // Any value differs from one of two.
  if (op_ == Operator::unequal && texts_.size() + numbers_.size() == 2) return;
  const auto text = read_string(reading_, node, added_);
  if (is_numeric_) {
    add_number({parse_number(text), group});
  } else {
    add_text(text, {node, group});
  }
}

void ValueSummary::add_text(std::string_view text, Text source) {
  const auto hash = std::hash<std::string_view>()(text);
  if (!find(text, hash)) texts_.emplace(hash, source);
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
    if (read_string(reading_, entry->second.node, stored_) == text) return &entry->second;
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
