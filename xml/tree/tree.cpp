#include "xml/tree/tree.hpp"

#include <algorithm>
#include <new>
#include <set>
#include <unordered_map>

#include "xml/error.hpp"
#include "xml/heap_size.hpp"
#include "xml/text/ascii.hpp"

namespace structcache::xml {

// One pass over a new tree that gathers its IDs, repeated children and sizes.
class Tree::Survey {
 public:
  Survey(Tree& tree, const Dtd& dtd) : tree_(tree) {
    for (const auto& [element, declaration] : dtd.elements) {
      for (const auto& attribute : declaration.attributes) {
        if (attribute.type == "ID") id_attributes_.emplace(element, attribute.name);
      }
    }
  }

  void run() {
    note_children(tree_.root());
    tree_.root().each_descendant([this](Node node) {
      if (node.is_element()) {
        note_attributes(node);
        note_children(node);
      }
      return true;
    });
    tree_.repeats_.assign(repeats_.begin(), repeats_.end());
    std::ranges::sort(tree_.ids_, [](const Id& a, const Id& b) {
      return a.first == b.first ? a.second.precedes(b.second) : a.first < b.first;
    });
    tree_.ids_.shrink_to_fit();
  }

 private:
  // Where an element name was last seen, and under which name it was last seen twice.
  struct Sighting {
    Node parent;
    std::string_view repeated_under;
  };

  void note_children(Node parent) {
    const auto parent_name = parent.name();
    std::size_t count = 0;
    for (auto child = parent.first_child(); child; child = child.next_sibling(), ++count) {
      if (!child.is_element()) continue;
      auto& last = sightings_[child.name()];
      if (last.parent == parent && last.repeated_under != parent_name) {
        repeats_.emplace(parent_name, child.name());
        last.repeated_under = parent_name;
      }
      last.parent = parent;
    }
    note_records(count, node_bytes);
  }

  void note_attributes(Node element) {
    std::size_t count = 0;
    for (auto item = element.first_attribute(); item; item = item.next_attribute(), ++count) {
      if (item.name() == "xml:id" || id_attributes_.contains({element.name(), item.name()})) {
        tree_.ids_.emplace_back(trim_space(item.value()), element);
      }
    }
    note_records(count, attribute_bytes);
  }

  void note_records(std::size_t count, std::size_t bytes_each) {
    tree_.widest_ = std::max(tree_.widest_, count);
    tree_.record_bytes_ += count * bytes_each;
  }

  Tree& tree_;
  std::set<NamePair> id_attributes_;
  std::set<NamePair> repeats_;
  std::unordered_map<std::string_view, Sighting> sightings_;
};

Tree::Tree(std::string clean_text, const Dtd& dtd) : text_(std::move(clean_text)) {
  text_.shrink_to_fit();
  constexpr auto options =
      pugi::parse_escapes | pugi::parse_ws_pcdata | pugi::parse_comments | pugi::parse_pi;
  const auto result =
      nodes_.load_buffer_inplace(text_.data(), text_.size(), options, pugi::encoding_utf8);
  if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
  if (!result) throw Error(Fault::broken_xml, result.description());
  Survey(*this, dtd).run();
}

Node Tree::element_with_id(std::string_view id) const {
  const auto found = std::ranges::lower_bound(ids_, id, {}, &Id::first);
  return found != ids_.end() && found->first == id ? found->second : Node();
}

bool Tree::repeats(std::string_view parent, std::string_view child) const {
  return std::ranges::binary_search(repeats_, NamePair(parent, child));
}

std::size_t Tree::memory_bytes() const {
  // pugixml takes whole pages. Each loses a little to its header and to a record that does not fit.
  constexpr std::size_t page = 32768;
  const auto pages = record_bytes_ / (page - 2 * node_bytes) + 1;
  return heap_block(sizeof(Tree)) + pages * heap_block(page) + heap_size(text_) + heap_size(ids_) +
         heap_size(repeats_);
}

}  // namespace structcache::xml
