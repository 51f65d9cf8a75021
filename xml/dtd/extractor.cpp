#include "xml/dtd/extractor.hpp"

#include <algorithm>
#include <utility>

#include "xml/text/ascii.hpp"
#include "xml/tree/tree.hpp"

namespace structcache::xml {
namespace {

Node root_element_of(const Document& document) {
  auto node = document.tree().root().first_child();
  while (node && !node.is_element()) node = node.next_sibling();
  return node;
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
  const auto root = root_element_of(document);
  std::vector<OpenElement> path = {open(root, entry_named(samples_, root.name()).second)};
  while (!path.empty()) {
    auto& parent = path.back();
    const auto node = parent.next;
    if (!node) {
      parent.sample->order.add_end(parent.previous);
      path.pop_back();
      continue;
    }
    parent.next = node.next_sibling();
    if (node.is_element()) {
      if (auto* sample = note_child(parent, node.name())) path.push_back(open(node, *sample));
    } else if (!parent.sample->has_text && node.is_text()) {
      parent.sample->has_text = !std::ranges::all_of(node.value(), is_space);
    }
  }
  note_defaults(document.dtd());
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
  if (scope_.attributes) {
    for (auto item = element.first_attribute(); item; item = item.next_attribute()) {
      ++entry_named(sample.attributes, item.name()).second.count;
    }
  }
  const auto first = element.first_child();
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

// The reader fills in declared defaults, so the tree cannot tell whether these were written.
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
  return root_element_of(document).name();
}

}  // namespace structcache::xml
