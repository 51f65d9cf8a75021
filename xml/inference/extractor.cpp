#include "xml/inference/extractor.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "xml/nodes/subtree.hpp"
#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

constexpr QueryLimits no_limits{.max_time = std::chrono::milliseconds::max()};

// What is missing of a document teaches nothing.
template <typename Action>
void until_gap(const Action& action) {
  try {
    action();
  } catch (const GapReached&) {
    return;
  }
}

PathId root_element_path(const PathSummary& summary) {
  const auto children = summary.children(0);
  const auto found =
      std::ranges::find_if(children, [&](PathId id) { return summary.is_element(id); });
  return found == children.end() ? no_path : *found;
}

Node first_node_on(PathId path, Reading& reading) {
  Node first;
  until_gap([&] {
    Subtree(Node::root_of(reading)).each_on({&path, 1}, [&](Node node) {
      first = node;
      return false;
    });
  });
  return first;
}

// Makes a string of `name` only where the entry is new.
template <typename Map>
Map::value_type& entry_named(Map& map, std::string_view name) {
  const auto found = map.lower_bound(name);
  if (found != map.end() && found->first == name) return *found;
  return *map.try_emplace(found, std::string(name));
}

}  // namespace

void DtdExtractor::add(const Document& document) {
  Budget budget(no_limits);
  Reading reading(document, budget);
  const auto root = root_element_path(reading.summary);
  if (root != no_path) read_element(first_node_on(root, reading), scope_.max_nodes, true);
  note_defaults(document.dtd());
}

// A path's first element shows where it stands among its siblings, and the next few which of its
// children may be left out.
void DtdExtractor::add_examples(const Document& document) {
  constexpr std::size_t examples_per_path = 6;
  constexpr std::size_t max_children = 4096;
  Budget budget(no_limits);
  Reading reading(document, budget);
  std::set<Node> examples;
  for (PathId path = 1; path < std::min<std::size_t>(reading.summary.size(), scope_.max_nodes);
       ++path) {
    if (!reading.summary.is_element(path)) continue;
    std::size_t count = 0;
    until_gap([&] {
      Subtree(Node::root_of(reading)).each_on({&path, 1}, [&](Node element) {
        if (count == 0 && element.parent().is_element()) examples.insert(element.parent());
        examples.insert(element);
        return ++count < examples_per_path;
      });
    });
  }
  for (const auto element : examples) read_element(element, max_children, false);
}

void DtdExtractor::read_element(Node element, std::size_t max_nodes, bool goes_deep) {
  if (!element) return;
  std::vector<OpenElement> path = {open(element, entry_named(samples_, element.name()).second)};
  for (std::size_t nodes = 0; !path.empty() && nodes < max_nodes; ++nodes) {
    auto& parent = path.back();
    const auto node = std::exchange(parent.next, Node());
    if (!node) {
      parent.sample->order.add_end(parent.previous);
      path.pop_back();
      continue;
    }
    until_gap([&] { parent.next = node.next_sibling(); });
    if (node.is_element()) {
      auto* sample = note_child(parent, node.name());
      if (sample && goes_deep) path.push_back(open(node, *sample));
    } else if (!parent.sample->has_text && node.is_text()) {
      until_gap([&] { parent.sample->has_text = !std::ranges::all_of(node.value(), is_space); });
    }
  }
}

Dtd DtdExtractor::dtd() const {
  using enum AttributeDeclaration::Presence;
  Dtd inferred;
  for (const auto& [name, sample] : samples_) {
    auto& element = inferred.elements.try_emplace(inferred.elements.end(), name)->second;
    element.content = sample.content();
    element.repeatable = element.content->repeatable_names();
    for (const auto& [attribute, use] : sample.attributes) {
      const bool always_written = use.count == sample.count && !use.has_default;
      element.attributes.push_back({attribute, "CDATA", always_written ? required : implied});
    }
  }
  return inferred;
}

ContentModel DtdExtractor::Sample::content() const {
  if (!has_content) return {ContentModel::Kind::empty};
  return has_text || !order.has_children() ? order.mixed_content() : order.element_content();
}

DtdExtractor::OpenElement DtdExtractor::open(Node element, Sample& sample) const {
  ++sample.count;
  Node first;
  until_gap([&] {
    for (auto item = scope_.attributes ? element.first_attribute() : Node(); item;
         item = item.next_attribute()) {
      ++entry_named(sample.attributes, item.name()).second.count;
    }
    first = element.first_child();
  });
  if (first) sample.has_content = true;
  return {&sample, first};
}

// Gives the child's own sample, or null if it is passed over.
DtdExtractor::Sample* DtdExtractor::note_child(OpenElement& parent, std::string_view name) {
  auto& order = parent.sample->order;
  auto vertex = order.follow(parent.previous, name);
  if (!vertex) {
    if (pairs_ == scope_.max_pairs) return nullptr;
    ++pairs_;
    auto& [kept_name, sample] = entry_named(samples_, name);
    vertex = order.add_child(parent.previous, kept_name);
    parent.sample->children.push_back(&sample);
  }
  parent.previous = *vertex;
  return parent.sample->children[*vertex];
}

// The reader fills in declared defaults, so the nodes cannot tell whether these were written.
void DtdExtractor::note_defaults(const Dtd& declared) {
  using enum AttributeDeclaration::Presence;
  for (const auto& [name, element] : declared.elements) {
    const auto sample = samples_.find(name);
    if (sample == samples_.end()) continue;
    auto& uses = sample->second.attributes;
    for (const auto& attribute : element.attributes) {
      if (attribute.presence != defaulted && attribute.presence != fixed) continue;
      if (const auto use = uses.find(attribute.name); use != uses.end()) {
        use->second.has_default = true;
      }
    }
  }
}

std::string_view root_name(const Document& document) {
  return document.summary().name_of(root_element_path(document.summary()));
}

}  // namespace structcache::xml
