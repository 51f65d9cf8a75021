#include "core/engine/portrait.hpp"

#include <unordered_map>

#include "core/engine/component_label.hpp"
#include "core/engine/use_sizes.hpp"
#include "xml/dtd/extractor.hpp"
#include "xml/tree/tree.hpp"

namespace structcache::core {
namespace {

// Each costs a parse and a pass over the outline.
constexpr std::size_t max_portrayed_answers = 1000;

struct ElementCount {
  std::size_t all = 0;
  std::size_t with_content = 0;
  std::size_t with_some_content = 0;  // attributes or children, but not both
  bool lacks_children = false;
};

std::vector<ElementCount> count_elements(const xml::Document& document) {
  std::vector<ElementCount> counts(document.outline().paths.size());
  const auto& tree = document.tree();
  tree.root().each_descendant([&](xml::Node node) {
    if (!node.is_element()) return true;
    const auto place = tree.places().of_element(node);
    if (place.is_plain_content) return true;
    auto& count = counts[place.path];
    ++count.all;
    count.lacks_children = count.lacks_children || place.lacks_children;
    if (!place.lacks_attributes && !place.lacks_children) {
      ++count.with_content;
    } else if (node.first_child() || (!place.lacks_attributes && node.first_attribute())) {
      ++count.with_some_content;
    }
    return true;
  });
  return counts;
}

xml::Dtd inferred_dtd(const xml::Document& document) {
  xml::DtdExtractor extractor({.max_pairs = xml::Outline::max_paths});
  extractor.add(document);
  return extractor.dtd();
}

// An element whose content is missing would pass for an empty one.
xml::Dtd dtd_around_gaps(const xml::Document& document, const std::vector<ElementCount>& counts) {
  auto dtd = inferred_dtd(document);
  for (std::size_t id = 1; id < counts.size(); ++id) {
    if (counts[id].lacks_children) dtd.elements.erase(document.outline().paths[id].name);
  }
  return dtd;
}

// Lays the outlines of a document and of its excerpts over each other.
class Portraitist {
 public:
  Portraitist(const Engine& engine, std::string_view url) : engine_(engine), url_(url) {}

  void add_whole(const xml::Document& whole) {
    add_paths(whole, count_elements(whole));
    portrait_.dtd = whole.dtd();
    portrait_.dtd.complete_with(inferred_dtd(whole));
    portrait_.is_whole = true;
  }

  void add_excerpt(const Excerpt& excerpt) {
    const auto& document = *excerpt.document;
    if (!portrait_.is_whole && !document.has_gaps() && excerpt.bare_levels == 0) {
      add_whole(document);
    }
    const auto counts = count_elements(document);
    if (!portrait_.is_whole) {
      add_paths(document, counts);
      if (document.has_gaps()) portrait_.dtd.complete_with(dtd_around_gaps(document, counts));
    }

    const auto& paths = document.outline().paths;
    std::vector<std::size_t> depths(paths.size());
    for (std::size_t id = 1; id < paths.size(); ++id) {
      depths[id] = depths[paths[id].parent] + 1;
      const auto known = index_.find(paths[id].key);
      if (known == index_.end() || depths[id] <= excerpt.bare_levels) continue;
      auto& path = portrait_.paths[known->second];
      path.kept = std::max(path.kept, counts[id].with_content);
      path.kept_in_part = std::max(path.kept_in_part, counts[id].with_some_content);
    }
  }

  void add_answer(std::string_view query) {
    if (portrait_.paths.empty()) return;
    for (const auto id : paths_selected_by(outline_, query)) ++portrait_.paths[id].answers;
  }

  Portrait take() { return std::move(portrait_); }

 private:
  void add_paths(const xml::Document& document, const std::vector<ElementCount>& counts) {
    const auto& paths = document.outline().paths;
    const auto scores = engine_.path_scores(url_, document);
    const UseSizes sizes(document.outline());
    portrait_.measure = scores.measure;
    for (xml::PathId id = 0; id < paths.size(); ++id) {
      const auto [entry, is_new] = index_.try_emplace(paths[id].key, portrait_.paths.size());
      if (is_new) {
        const auto parent = index_.at(paths[paths[id].parent].key);
        portrait_.paths.push_back({parent, paths[id].name, scores.by_path[id]});
        outline_.paths.push_back({static_cast<xml::PathId>(parent), paths[id].name});
      }
      auto& path = portrait_.paths[entry->second];
      path.bytes = std::max(path.bytes, static_cast<std::size_t>(sizes.subtree(id)));
      path.elements = std::max(path.elements, counts[id].all);
    }
  }

  const Engine& engine_;
  std::string_view url_;
  Portrait portrait_;
  xml::Outline outline_;                                  // numbered as the portrait's paths are
  std::unordered_map<std::uint64_t, std::size_t> index_;  // by a path's key
};

TreeHandle any_tree_in(const Listed& stored) {
  for (const auto& component : stored.components) {
    if (const auto tree = component.content.as<xml::Document>()) return tree;
  }
  return nullptr;
}

}  // namespace

TreeHandle whole_tree_in(const Listed& stored) {
  auto tree = any_tree_in(stored);
  return tree && !tree->has_gaps() ? tree : nullptr;
}

Portrait portray(const Engine& engine, const Listed& stored, const TreeHandle& parsed_body) {
  Portraitist portraitist(engine, stored.key.view().url());
  if (const auto whole = parsed_body ? parsed_body : whole_tree_in(stored)) {
    portraitist.add_whole(*whole);
  }
  engine.each_excerpt(stored, [&](const Excerpt& excerpt) { portraitist.add_excerpt(excerpt); });
  // A tree that was joined from parts may outlive them.
  if (const auto tree = any_tree_in(stored); tree && tree->has_gaps()) {
    portraitist.add_excerpt({tree});
  }

  std::size_t answers = 0;
  for (const auto& component : stored.components) {
    const auto query = label_component(component.name, component.content).query;
    if (!query.empty() && answers++ < max_portrayed_answers) portraitist.add_answer(query);
  }
  return portraitist.take();
}

}  // namespace structcache::core
