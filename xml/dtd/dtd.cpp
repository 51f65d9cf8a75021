#include "xml/dtd/dtd.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "xml/heap_size.hpp"

namespace structcache::xml {
namespace {

// Each name of a model, and whether it can occur more than once.
using Repeats = std::map<std::string_view, bool>;

// A name in two parts of a sequence occurs twice; in two parts of a choice, it does not.
void merge_part(Repeats& whole, Repeats part, bool in_sequence) {
  if (part.size() > whole.size()) std::swap(whole, part);
  for (const auto& [name, repeats] : part) {
    const auto [entry, is_new] = whole.emplace(name, repeats);
    if (!is_new) entry->second = entry->second || repeats || in_sequence;
  }
}

Repeats repeats_in(const ContentModel& model, bool within_loop) {
  within_loop = within_loop || model.occurs == ContentModel::Occurs::any_number ||
                model.occurs == ContentModel::Occurs::at_least_once;
  if (model.kind == ContentModel::Kind::name) return {{model.name, within_loop}};
  Repeats repeats;
  for (const auto& part : model.parts) {
    merge_part(repeats, repeats_in(part, within_loop), model.kind == ContentModel::Kind::sequence);
  }
  return repeats;
}

std::size_t model_heap_size(const ContentModel& model) {
  auto bytes = heap_size(model.name) + heap_size(model.parts);
  for (const auto& part : model.parts) bytes += model_heap_size(part);
  return bytes;
}

std::size_t element_heap_size(const ElementDeclaration& element) {
  auto bytes = heap_size(element.repeatable) + heap_size(element.attributes);
  if (element.content) bytes += model_heap_size(*element.content);
  for (const auto& name : element.repeatable) bytes += heap_size(name);
  for (const auto& attribute : element.attributes) {
    bytes +=
        heap_size(attribute.name) + heap_size(attribute.type) + heap_size(attribute.default_value);
  }
  return bytes;
}

}  // namespace

std::vector<std::string> ContentModel::repeatable_names() const {
  std::vector<std::string> names;
  for (const auto& [child, repeats] : repeats_in(*this, false)) {
    if (repeats) names.emplace_back(child);
  }
  return names;
}

const ElementDeclaration* Dtd::find(std::string_view element) const {
  const auto found = elements.find(element);
  return found == elements.end() ? nullptr : &found->second;
}

std::optional<bool> Dtd::lets_repeat(std::string_view parent, std::string_view child) const {
  const auto* element = find(parent);
  if (!element || !element->content) return std::nullopt;
  return element->content->kind == ContentModel::Kind::any ||
         std::ranges::binary_search(element->repeatable, child, std::less<>());
}

void Dtd::complete_with(Dtd other) {
  // What stays behind in `other` is known to both.
  elements.merge(other.elements);
  for (auto& [name, theirs] : other.elements) {
    auto& ours = elements.at(name);
    if (ours.content) continue;
    ours.content = std::move(theirs.content);
    ours.repeatable = std::move(theirs.repeatable);
    std::erase_if(theirs.attributes, [&](const AttributeDeclaration& attribute) {
      return std::ranges::count(ours.attributes, attribute.name, &AttributeDeclaration::name) > 0;
    });
    std::ranges::move(theirs.attributes, std::back_inserter(ours.attributes));
  }
}

std::size_t Dtd::memory_bytes() const {
  constexpr auto map_node = heap_block(4 * sizeof(void*) + sizeof(decltype(elements)::value_type));
  auto bytes = heap_block(sizeof(Dtd)) + heap_size(urls);
  for (const auto& url : urls) bytes += heap_size(url);
  for (const auto& [name, element] : elements) {
    bytes += map_node + heap_size(name) + element_heap_size(element);
  }
  return bytes;
}

}  // namespace structcache::xml
