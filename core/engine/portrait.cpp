#include "core/engine/portrait.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "core/engine/component_label.hpp"
#include "xml/inference/extractor.hpp"

namespace structcache::core {
namespace {

constexpr std::size_t max_portrayed_paths = 4096;
// Each costs a parse and a pass over the summary.
constexpr std::size_t max_portrayed_answers = 1000;
constexpr std::size_t max_nodes_for_dtd = 500'000;

struct ElementCount {
  std::size_t all = 0;
  std::size_t with_content = 0;
  std::size_t with_some_content = 0;
  bool lacks_children = false;
};

// Whether the content of each column of a run is at hand.
std::vector<bool> columns_at_hand(const xml::Document& document, xml::RunId run) {
  std::vector<bool> at_hand;
  if (document.is_paged()) {
    const auto layers = document.pages() ? document.pages()->pages(run, SIZE_MAX).size() : 0;
    for (const auto& column : document.directory()[run].columns)
      at_hand.push_back(column.layer < layers);
  } else {
    for (const auto& column : document.decoded_runs()[run]->columns)
      at_hand.push_back(column.has_content);
  }
  return at_hand;
}

// An element's own content is its shape, and the values of its attributes and texts.
void count_elements_of(const xml::Document& document, xml::RunId run,
                       std::vector<ElementCount>& counts) {
  struct Presence {
    bool lacks_some = false;
    bool has_some = false;  // besides the shape of an element that has only values
  };
  const auto& summary = document.summary();
  const auto& columns = document.directory()[run].columns;
  const auto at_hand = columns_at_hand(document, run);
  std::map<xml::PathId, Presence> by_element;
  for (std::size_t index = 0; index < columns.size(); ++index) {
    const auto& path = summary[columns[index].path];
    const bool is_leaf = xml::is_leaf(path.kind);
    const auto element = is_leaf ? path.parent : columns[index].path;
    if (!at_hand[index]) {
      by_element[element].lacks_some = true;
      if (!xml::is_attached(path.kind)) counts[element].lacks_children = true;
    } else if (is_leaf || path.has_child_elements) {
      by_element[element].has_some = true;
    }
  }
  for (const auto& column : columns) {
    auto& count = counts[column.path];
    const auto [lacks_some, has_some] = by_element[column.path];
    count.all += column.count;
    if (!lacks_some) count.with_content += column.count;
    if (lacks_some && has_some) count.with_some_content += column.count;
  }
}

std::vector<ElementCount> count_elements(const xml::Document& document) {
  std::vector<ElementCount> counts(document.summary().size());
  for (xml::RunId run = 0; run < document.directory().size(); ++run) {
    count_elements_of(document, run, counts);
  }
  return counts;
}

bool shows_everything(const xml::Document& document) {
  for (xml::RunId run = 0; run < document.directory().size(); ++run) {
    if (std::ranges::count(columns_at_hand(document, run), false) > 0) return false;
  }
  return true;
}

// Reading through a copy keeps what it decodes out of the cache.
xml::Dtd inferred_dtd(const xml::Document& document) {
  xml::DtdExtractor extractor({.max_pairs = max_portrayed_paths, .max_nodes = max_nodes_for_dtd});
  extractor.add(document.with_empty_cache());
  return extractor.dtd();
}

// An element whose content is missing would pass for an empty one.
xml::Dtd dtd_around_gaps(const xml::Document& document, const std::vector<ElementCount>& counts) {
  auto dtd = inferred_dtd(document);
  for (xml::PathId id = 1; id < counts.size(); ++id) {
    if (counts[id].lacks_children) dtd.elements.erase(std::string(document.summary().name_of(id)));
  }
  return dtd;
}

// Lays the summaries of a document and of its excerpts over each other.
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
    const bool has_gaps = !shows_everything(document);
    if (!portrait_.is_whole && !has_gaps && excerpt.bare_levels == 0) add_whole(document);
    const auto counts = count_elements(document);
    if (!portrait_.is_whole) {
      add_paths(document, counts);
      if (has_gaps) portrait_.dtd.complete_with(dtd_around_gaps(document, counts));
    }

    const auto& summary = document.summary();
    for (xml::PathId id = 1; id < summary.size(); ++id) {
      const auto known = index_.find(summary[id].key);
      if (known == index_.end() || summary[id].depth <= excerpt.bare_levels) continue;
      auto& path = portrait_.paths[known->second];
      path.kept = std::max(path.kept, counts[id].with_content);
      path.kept_in_part = std::max(path.kept_in_part, counts[id].with_some_content);
    }
  }

  void add_answer(std::string_view query) {
    if (portrait_.paths.empty()) return;
    for (const auto id : paths_selected_by(summary_, query)) ++portrait_.paths[id].answers;
  }

  Portrait take() { return std::move(portrait_); }

 private:
  void add_paths(const xml::Document& document, const std::vector<ElementCount>& counts) {
    const auto& summary = document.summary();
    const auto scores = engine_.path_scores(url_, document.with_empty_cache());
    const auto bytes = xml::subtree_bytes(summary, document.directory());
    portrait_.measure = scores.measure;
    for (xml::PathId id = 0; id < summary.size(); ++id) {
      if (xml::is_leaf(summary[id].kind)) continue;
      if (!index_.contains(summary[id].key) && !add_path(summary, id, scores.by_path[id])) continue;
      auto& path = portrait_.paths[index_.at(summary[id].key)];
      path.bytes = std::max(path.bytes, bytes[id]);
      if (id > 0) path.elements = std::max(path.elements, counts[id].all);
    }
  }

  bool add_path(const xml::PathSummary& summary, xml::PathId id, double score) {
    if (portrait_.paths.size() == max_portrayed_paths) return false;
    index_[summary[id].key] = static_cast<xml::PathId>(portrait_.paths.size());
    const auto parent = index_.at(summary[summary[id].parent].key);
    const auto name = summary.name_of(id);
    portrait_.paths.push_back({parent, std::string(name), score});
    if (id == 0) return true;
    const auto known = summary_.find_name(name);
    summary_.add_child(parent, xml::NodeKind::element,
                       known == xml::no_name ? summary_.add_name(name) : known);
    return true;
  }

  const Engine& engine_;
  std::string_view url_;
  Portrait portrait_;
  xml::PathSummary summary_;                              // numbered as the portrait's paths are
  std::unordered_map<std::uint64_t, xml::PathId> index_;  // by a path's key
};

// A fragment does not know what was cut away, so it is measured against `content_size`.
double share_in(const Excerpt& excerpt, std::uint64_t content_size) {
  const auto& document = *excerpt.document;
  std::uint64_t all = 0;
  std::uint64_t kept = 0;
  for (xml::RunId run = 0; run < document.directory().size(); ++run) {
    const auto& columns = document.directory()[run].columns;
    const auto at_hand = columns_at_hand(document, run);
    for (std::size_t index = 0; index < columns.size(); ++index) {
      const auto& column = columns[index];
      const auto bytes =
          column.bytes + column.count * document.summary().name_of(column.path).size();
      all += bytes;
      if (at_hand[index]) kept += bytes;
    }
  }
  if (excerpt.bare_levels > 0) all = std::max(all, content_size);
  return all == 0 ? 0 : static_cast<double>(kept) / static_cast<double>(all);
}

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

double share_kept(const Engine& engine, const Listed& stored) {
  double share = 0;
  const auto measure = [&](const Excerpt& excerpt) {
    share = std::max(share, share_in(excerpt, stored.version->content_size));
  };
  if (const auto tree = any_tree_in(stored)) measure({tree});
  if (share < 1) engine.each_excerpt(stored, measure);
  return share;
}

Portrait portray(const Engine& engine, const Listed& stored, const TreeHandle& parsed_body) {
  Portraitist portraitist(engine, stored.key.view().url());
  if (const auto whole = parsed_body ? parsed_body : whole_tree_in(stored)) {
    portraitist.add_whole(*whole);
  }
  engine.each_excerpt(stored, [&](const Excerpt& excerpt) { portraitist.add_excerpt(excerpt); });
  // A tree that was decoded from pages may outlive them.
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
