#include "xml/tree/tree.hpp"

#include <algorithm>
#include <new>
#include <set>

#include "xml/error.hpp"
#include "xml/heap_size.hpp"
#include "xml/text/ascii.hpp"
#include "xml/tree/outliner.hpp"

namespace structcache::xml {
namespace {

template <typename Item>
void sort_distinct(std::vector<Item>& items) {
  std::ranges::sort(items);
  items.erase(std::ranges::unique(items).begin(), items.end());
  items.shrink_to_fit();
}

// The bytes around a name or a value, as a part of the document holds it.
constexpr std::size_t tag_punctuation = 3;
constexpr std::size_t attribute_punctuation = 4;
constexpr std::size_t remark_punctuation = 7;  // of a comment or a processing instruction

}  // namespace

// One pass over a new tree that gathers its outline, gaps, IDs, repeated children and sizes.
class Tree::Survey {
 public:
  Survey(Tree& tree, const Dtd& dtd, std::span<const ElementNote> notes)
      : tree_(tree), notes_(notes), outliner_(tree.root()) {
    for (const auto& [element, declaration] : dtd.elements) {
      for (const auto& attribute : declaration.attributes) {
        if (attribute.type == "ID") declared_ids_.emplace(element, attribute.name);
      }
    }
  }

  void run() {
    open_.push_back({tree_.places_.add(tree_.root(), {})});
    for (auto node = tree_.root().first_child(); node; node = node.next_sibling()) {
      node.walk([this](Node entered) { return enter(entered); }, [this](Node) { leave(); });
    }
    note_records(open_.back().children, node_bytes);

    if (notes_.empty()) tree_.repeats_ = outliner_.repeats();
    tree_.outline_ = outliner_.take();
    tree_.places_.shrink_to_fit();
    tree_.id_attributes_.assign(ids_in_use_.begin(), ids_in_use_.end());
    sort_distinct(tree_.repeats_);
    sort_distinct(tree_.complete_names_);
    std::ranges::sort(tree_.ids_, [](const Id& a, const Id& b) {
      return a.first == b.first ? a.second.precedes(b.second) : a.first < b.first;
    });
    tree_.ids_.shrink_to_fit();
  }

 private:
  struct OpenNode {
    std::size_t number = 0;  // among the places
    std::size_t children = 0;
  };

  bool enter(Node node) {
    ++open_.back().children;
    const auto kind = node.kind();
    if (kind != NodeKind::element) {
      const auto markup = kind == NodeKind::text ? 0 : node.name().size() + remark_punctuation;
      outliner_.count_children(node.value().size() + markup);
      return false;
    }
    const auto name = node.name();
    const auto number = tree_.places_.add(node, outliner_.enter(name));
    open_.push_back({number});
    outliner_.count_tag(name.size() + tag_punctuation);
    note_attributes(node, name);
    if (number <= notes_.size()) apply(notes_[number - 1], node, tree_.places_[number]);
    return true;
  }

  void leave() {
    const auto [number, children] = open_.back();
    open_.pop_back();
    outliner_.leave();
    note_records(children, node_bytes);
    const auto place = tree_.places_[number];
    auto& parent = tree_.places_[open_.back().number];
    parent.has_child_elements = true;
    parent.highest_rank_below =
        std::max<Rank>({parent.highest_rank_below, place.rank, place.highest_rank_below}) & 0xf;
    parent.lacks_descendants = parent.lacks_descendants || place.lacks_descendants;
    parent.lacks_anything = parent.lacks_anything || place.lacks_anything;
  }

  void apply(ElementNote note, Node element, Place& place) {
    place.lacks_attributes = note.lacks_attributes;
    place.lacks_children = note.lacks_children;
    place.lacks_descendants = note.lacks_children;
    place.lacks_anything = note.lacks_attributes || note.lacks_children;
    if (note.may_repeat) tree_.repeats_.emplace_back(element.parent().name(), element.name());
    if (note.name_is_complete) tree_.complete_names_.push_back(element.name());
  }

  void note_attributes(Node element, std::string_view element_name) {
    std::size_t count = 0;
    for (auto item = element.first_attribute(); item; item = item.next_attribute(), ++count) {
      const auto name = item.name();
      const auto value = item.value();
      const auto bytes = name.size() + value.size() + attribute_punctuation;
      if (is_inherited_name(name)) {
        outliner_.count_tag(bytes);
      } else {
        outliner_.count_attributes(bytes);
      }
      const bool is_declared_id = declared_ids_.contains({element_name, name});
      if (is_declared_id) ids_in_use_.insert({element_name, name});
      if (is_declared_id || name == "xml:id") tree_.ids_.emplace_back(trim_space(value), element);
    }
    note_records(count, attribute_bytes);
  }

  void note_records(std::size_t count, std::size_t bytes_each) {
    tree_.widest_ = std::max(tree_.widest_, count);
    tree_.record_bytes_ += count * bytes_each;
  }

  Tree& tree_;
  std::span<const ElementNote> notes_;
  Outliner outliner_;
  std::vector<OpenNode> open_;
  std::set<NamePair> declared_ids_;  // these names lie in the DTD,
  std::set<NamePair> ids_in_use_;    // and these in the tree
};

Tree::Tree(std::string clean_text, const Dtd& dtd, std::span<const ElementNote> notes)
    : text_(std::move(clean_text)) {
  text_.shrink_to_fit();
  constexpr auto options =
      pugi::parse_escapes | pugi::parse_ws_pcdata | pugi::parse_comments | pugi::parse_pi;
  const auto result =
      nodes_.load_buffer_inplace(text_.data(), text_.size(), options, pugi::encoding_utf8);
  if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
  // The fragment of a query that selects nothing is empty.
  if (!result && !text_.empty()) throw Error(Fault::broken_xml, result.description());
  Survey(*this, dtd, notes).run();
}

Node Tree::element_with_id(std::string_view id) const {
  const auto found = std::ranges::lower_bound(ids_, id, {}, &Id::first);
  return found != ids_.end() && found->first == id ? found->second : Node();
}

bool Tree::repeats(std::string_view parent, std::string_view child) const {
  return std::ranges::binary_search(repeats_, NamePair(parent, child));
}

bool Tree::has_all_named(std::string_view name) const {
  return !places_.of_document().lacks_descendants ||
         std::ranges::binary_search(complete_names_, name);
}

std::size_t Tree::memory_bytes() const {
  // pugixml takes whole pages. Each loses a little to its header and to a record that does not fit.
  constexpr std::size_t page = 32768;
  const auto pages = record_bytes_ / (page - 2 * node_bytes) + 1;
  return heap_block(sizeof(Tree)) + pages * heap_block(page) + heap_size(text_) + heap_size(ids_) +
         heap_size(id_attributes_) + heap_size(repeats_) + heap_size(complete_names_) +
         outline_.memory_bytes() + places_.memory_bytes();
}

}  // namespace structcache::xml
