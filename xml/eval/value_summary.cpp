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
      short_texts_(&budget),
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
  const auto hash = hash_text(text);
  if (find(text, hash)) return;
  const bool is_short = text.size() <= longest_copied;
  texts_.push_back({hash, group, is_short ? Node() : node, short_texts_.size(), text.size()});
  if (is_short) short_texts_ += text;
  text_ids_.add([this](std::uint32_t id) { return texts_[id].hash; });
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

const ValueSummary::Text* ValueSummary::find(std::string_view text, std::uint64_t hash) {
  const auto id = text_ids_.find(hash, [&](std::uint32_t candidate) {
    const auto& known = texts_[candidate];
    if (known.hash != hash) return false;
    return text == (known.node ? string_value(known.node, stored_, budget_)
                               : std::string_view(short_texts_).substr(known.offset, known.size));
  });
  return id == IdTable::none ? nullptr : &texts_[id];
}

bool ValueSummary::matches(std::string_view text, std::size_t groups) {
  const auto* same = find(text, hash_text(text));
  if (op_ == Operator::equal) return same != nullptr && same->group < groups;
  return std::ranges::any_of(
      texts_, [&](const Text& other) { return &other != same && other.group < groups; });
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
