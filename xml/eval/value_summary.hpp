#pragma once

#include <cstddef>
#include <memory_resource>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "xml/nodes/node.hpp"
#include "xml/xpath/vocabulary.hpp"

namespace structcache::xml {

template <typename Value>
bool relates(Value left, Operator op, Value right) {
  switch (op) {
    case Operator::equal:
      return left == right;
    case Operator::unequal:
      return left != right;
    case Operator::less:
      return left < right;
    case Operator::less_or_equal:
      return left <= right;
    case Operator::greater:
      return left > right;
    default:
      return left >= right;
  }
}

// As much of a node set as it takes to tell, without a scan, whether `value op node` holds for any
// of its nodes: a hash table for `=`, two distinct values for `!=`, and the extreme for the rest.
//
// Nodes come in numbered groups, and a question may be about the first groups only.
class ValueSummary {
 public:
  // It compares numbers, or else texts.
  ValueSummary(Budget& budget, Operator op, bool is_numeric);

  // `group` is never less than the one before.
  void add(Node node, std::size_t group);

  bool matches(std::string_view text, std::size_t groups);
  bool matches(double number, std::size_t groups) const;

 private:
  // Each in its first group. A long one is read again from its node, so it takes no room.
  struct Text {
    std::uint64_t hash;
    std::size_t group;
    Node node;  // false for a short one, which lies in `short_texts_`
    std::size_t offset;
    std::size_t size;
  };

  struct Number {
    double value;
    std::size_t group;
  };

  void add_text(std::string_view text, Node node, std::size_t group);
  void add_number(Number number);
  const Text* find(std::string_view text, std::uint64_t hash);

  Budget& budget_;
  Operator op_;
  bool is_numeric_;
  Scratch added_;
  Scratch stored_;
  Scratch short_texts_;
  std::pmr::vector<Text> texts_;
  IdTable text_ids_;
  std::pmr::unordered_map<double, std::size_t> first_groups_;  // for `=` on numbers
  std::pmr::vector<Number> numbers_;  // for `!=`, the first two; otherwise each new extreme
};

}  // namespace structcache::xml
