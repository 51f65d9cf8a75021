#include "xml/nodes/node_facts.hpp"

#include <algorithm>
#include <unordered_set>

#include "xml/nodes/subtree.hpp"
#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

// The first attribute or binding that satisfies `wanted`, on `node` or else on its ancestors.
template <typename Predicate>
Node nearest_attribute(Node node, Budget& budget, const Predicate& wanted) {
  for (; node; node = node.parent()) {
    budget.spend();
    for (auto item = node.first_attribute(); item; item = item.next_attribute()) {
      budget.spend(item.name().size());
      if (wanted(item)) return item;
    }
  }
  return {};
}

// The text that is all the content of `element`, where that shows at a glance.
Node lone_text_of(Node element) {
  const auto& run = element.slot().run();
  const auto end = run.rows[element.row()].extent;
  if (end == run.size() || end == element.row() + 1) return {};
  const auto last = static_cast<RowId>(end - 1);
  const auto kind_at = [&run](int row) { return run.columns[run.rows[row].column].kind; };
  const bool is_alone = run.rows[last].parent == element.row() &&
                        (last - 1 == element.row() || (is_attached(kind_at(last - 1)) &&
                                                       run.rows[last - 1].parent == element.row()));
  return is_alone && kind_at(last) == NodeKind::text ? Node(element.slot(), last) : Node();
}

bool has_expanded_name(Node node) {
  return node.is_element() || node.kind() == NodeKind::attribute;
}

}  // namespace

std::string_view string_value(Node node, Scratch& scratch, Budget& budget) {
  if (!node) return {};
  const auto only_text = is_leaf(node.kind()) ? node : lone_text_of(node);
  if (!only_text) {
    scratch.clear();
    Subtree(node).append_text(scratch);
    return scratch;
  }
  const auto value = only_text.value();
  budget.spend(value.size() + 1);
  return node.slot().reading->drops_runs ? scratch = value : value;
}

std::string_view local_name(Node node) {
  return has_expanded_name(node) ? local_part_of(node.name()) : qualified_name(node);
}

std::string_view namespace_uri(Node node, Budget& budget) {
  if (!has_expanded_name(node)) return {};
  const auto prefix = prefix_of(node.name());
  if (node.is_element()) return uri_of_prefix(prefix, node, budget);
  // The default namespace does not apply to attributes.
  return prefix.empty() ? prefix : uri_of_prefix(prefix, node.parent(), budget);
}

std::string_view uri_of_prefix(std::string_view prefix, Node element, Budget& budget) {
  if (prefix == "xml") return element.xml_binding().value();
  const auto declares_prefix = [prefix](Node item) {
    return item.kind() == NodeKind::namespace_binding && item.bound_prefix() == prefix;
  };
  return nearest_attribute(element, budget, declares_prefix).value();
}

NodeSet bindings_in_scope(Node element, Budget& budget) {
  NodeSet bindings({element.xml_binding()}, &budget);
  std::pmr::unordered_set<std::string_view> seen(&budget);
  seen.insert("xml");
  nearest_attribute(element, budget, [&](Node item) {
    if (item.kind() == NodeKind::namespace_binding && seen.insert(item.bound_prefix()).second) {
      const auto uri = item.value();
      budget.spend(uri.size());
      // `xmlns=""` hides an outer binding, and is none itself.
      if (!uri.empty()) bindings.push_back(element.inherit(item));
    }
    return false;
  });
  std::ranges::sort(bindings, [&](Node a, Node b) {
    budget.spend();
    return a < b;
  });
  return bindings;
}

bool is_in_language(Node node, std::string_view language, Budget& budget) {
  const auto found =
      nearest_attribute(node, budget, [](Node item) { return item.name() == "xml:lang"; });
  const auto tag = found.value();
  budget.spend(tag.size());
  return found && starts_in_any_case(tag, language) &&
         (tag.size() == language.size() || tag[language.size()] == '-');
}

}  // namespace structcache::xml
