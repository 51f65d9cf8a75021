#include "xml/eval/axes.hpp"

#include <algorithm>

#include "xml/eval/node_facts.hpp"

namespace structcache::xml {
namespace {

using TestKind = NodeTest::Kind;

// Whether a node passes a test on any axis but those of attributes and namespaces.
bool passes(Node node, const NodeTest& test) {
  if (test.kind == TestKind::name) return node.is_element_named(test.name);
  switch (test.kind) {
    case TestKind::any_name:
      return node.is_element();
    case TestKind::prefix:
      return node.is_element() && node.name().starts_with(test.name);
    case TestKind::text:
      return node.is_text();
    case TestKind::comment:
      return node.kind() == NodeKind::comment;
    case TestKind::any_instruction:
      return node.kind() == NodeKind::processing_instruction;
    case TestKind::instruction:
      return node.kind() == NodeKind::processing_instruction && node.name() == test.name;
    default:
      return true;
  }
}

// The same on those two axes.
bool attached_passes(Node node, const NodeTest& test) {
  if (test.kind == TestKind::name) return qualified_name(node) == test.name;
  if (test.kind == TestKind::prefix) return qualified_name(node).starts_with(test.name);
  return test.kind == TestKind::any_name || test.kind == TestKind::node;
}

// A search by name runs inside pugixml, over nodes that cannot be counted from here.
void spend_on_search(const Reading& reading) {
  reading.budget.spend(reading.tree.widest() / 8 + 1);
}

class AxisWalk {
 public:
  AxisWalk(const Reading& reading, const NodeTest& test, Visitor visit)
      : reading_(reading), test_(test), visit_(visit) {}

  bool offer(Node node) const {
    budget_.spend();
    return !passes(node, test_) || visit_(node);
  }

  template <Node (Node::*Move)() const>
  bool offer_from(Node node) const {
    for (; node; node = (node.*Move)()) {
      if (!offer(node)) return false;
    }
    return true;
  }

  bool children(Node parent) const {
    if (test_.kind != TestKind::name) {
      if (reading_.observer) reading_.observer->read_children(parent);
      return offer_from<&Node::next_sibling>(parent.first_child());
    }
    spend_on_search(reading_);
    const auto& name = test_.name;
    if (reading_.observer) reading_.observer->read_children_named(parent, name);
    for (auto child = parent.first_child(name); child; child = child.next_sibling(name)) {
      if (child.is_element() && !visit_(child)) return false;
    }
    return true;
  }

  bool descendants(Node top) const {
    announce_descendants(top);
    if (test_.kind != TestKind::name) {
      return top.each_descendant([this](Node node) { return offer(node); });
    }
    return top.each_descendant([this](Node node) {
      budget_.spend();
      return !node.is_element_named(test_.name) || visit_(node);
    });
  }

  // Those of `top` and its descendants that have a child called `name`.
  bool parents_of(const std::string& name, Node top) const {
    if (reading_.observer) reading_.observer->read_descendants_named(top, name);
    const auto offer_parent = [&](Node node) {
      budget_.spend();
      return !node.first_child(name) || visit_(node);
    };
    return offer_parent(top) && top.each_descendant(offer_parent);
  }

  bool attributes(Node element) const {
    if (test_.kind == TestKind::name) {
      const auto found = attribute_named(reading_, test_.name, element);
      return !found || visit_(found);
    }
    if (reading_.observer) reading_.observer->read_attributes(element);
    for (auto item = element.first_attribute(); item; item = item.next_attribute()) {
      budget_.spend();
      const bool wanted = item.kind() == NodeKind::attribute && attached_passes(item, test_);
      if (wanted && !visit_(item)) return false;
    }
    return true;
  }

  bool namespaces(Node element) const {
    return !element.is_element() ||
           std::ranges::all_of(bindings_in_scope(element, budget_), [this](Node binding) {
             return !attached_passes(binding, test_) || visit_(binding);
           });
  }

  bool following(Node node) const {
    // An element's content comes after its attributes.
    if (node.is_attached() && !descendants(node.parent())) return false;
    for (; node; node = node.parent()) {
      budget_.spend();
      for (auto later = node.next_sibling(); later; later = later.next_sibling()) {
        if (!offer(later) || !descendants(later)) return false;
      }
    }
    return true;
  }

  bool preceding(Node node) const {
    for (; node; node = node.parent()) {
      budget_.spend();
      for (auto earlier = node.previous_sibling(); earlier; earlier = earlier.previous_sibling()) {
        if (!subtree_backwards(earlier)) return false;
      }
    }
    return true;
  }

 private:
  void announce_descendants(Node top) const {
    if (!reading_.observer) return;
    if (test_.kind == TestKind::name) {
      reading_.observer->read_descendants_named(top, test_.name);
    } else {
      reading_.observer->read_descendants(top);
    }
  }

  Node last_within(Node node) const {
    while (const auto child = node.last_child()) {
      budget_.spend();
      node = child;
    }
    return node;
  }

  bool subtree_backwards(Node top) const {
    announce_descendants(top);
    for (auto node = last_within(top); offer(node);) {
      if (node == top) return true;
      const auto sibling = node.previous_sibling();
      node = sibling ? last_within(sibling) : node.parent();
    }
    return false;
  }

  const Reading& reading_;
  const NodeTest& test_;
  Budget& budget_ = reading_.budget;
  Visitor visit_;
};

}  // namespace

bool walk_axis(const Reading& reading, const Step& step, Node origin, Visitor visit) {
  const AxisWalk walk(reading, step.test, visit);
  reading.budget.spend();
  switch (step.axis) {
    case Axis::child:
      return walk.children(origin);
    case Axis::attribute:
      return walk.attributes(origin);
    case Axis::descendant:
      return walk.descendants(origin);
    case Axis::descendant_or_self:
      if (!step.parents_of.empty()) return walk.parents_of(step.parents_of, origin);
      return walk.offer(origin) && walk.descendants(origin);
    case Axis::self:
      return walk.offer(origin);
    case Axis::parent:
      return !origin.parent() || walk.offer(origin.parent());
    case Axis::ancestor:
      return walk.offer_from<&Node::parent>(origin.parent());
    case Axis::ancestor_or_self:
      return walk.offer_from<&Node::parent>(origin);
    case Axis::following_sibling:
      return walk.offer_from<&Node::next_sibling>(origin.next_sibling());
    case Axis::preceding_sibling:
      return walk.offer_from<&Node::previous_sibling>(origin.previous_sibling());
    case Axis::following:
      return walk.following(origin);
    case Axis::preceding:
      return walk.preceding(origin);
    case Axis::namespaces:
      return walk.namespaces(origin);
  }
  return true;
}

std::string_view read_string(const Reading& reading, Node node, Scratch& scratch) {
  if (reading.observer) reading.observer->read_string_value(node);
  return string_value(node, scratch, reading.budget);
}

Node attribute_named(const Reading& reading, const std::string& name, Node element) {
  spend_on_search(reading);
  if (reading.observer && !is_inherited_name(name)) reading.observer->read_attributes(element);
  return is_binding_name(name) ? Node() : element.attribute(name.c_str());
}

}  // namespace structcache::xml
