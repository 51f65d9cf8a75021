#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "xml/error.hpp"
#include "xml/nodes/node_facts.hpp"
#include "xml/render/formats.hpp"
#include "xml/render/json_text.hpp"
#include "xml/render/markup.hpp"
#include "xml/text/ascii.hpp"

namespace structcache::xml {
namespace {

// The writer recurses, so it cannot follow a depth limit that is set very high.
constexpr std::size_t max_json_depth = 4096;

// What an element holds, sorted the way that JSON needs it.
struct ElementContent {
  ElementContent(Node element, Budget& budget) : attributes(&budget), groups(&budget) {
    for (auto item = element.first_attribute(); item; item = item.next_attribute()) {
      budget.spend();
      if (item.kind() == NodeKind::attribute) attributes.push_back(item);
    }
    std::pmr::unordered_map<std::string_view, std::size_t> group_of(&budget);
    for (auto child = element.first_child(); child; child = child.next_sibling()) {
      budget.spend(child.value().size() + 1);
      if (child.is_element()) {
        const auto [entry, is_new] = group_of.try_emplace(child.name(), groups.size());
        if (is_new) groups.emplace_back();
        groups[entry->second].push_back(child);
      } else if (child.is_text()) {
        has_text = true;
        has_words = has_words || !trim_space(child.value()).empty();
      }
    }
  }

  NodeSet attributes;
  std::pmr::vector<NodeSet> groups;  // the child elements by name, in order of first appearance
  bool has_text = false;
  bool has_words = false;  // text besides white space
};

class JsonWriter {
 public:
  explicit JsonWriter(Output& out) : out_(out), scratch_(&out.budget()) {}

  void write_result(Node node) {
    if (node.kind() == NodeKind::document) {
      node = node.first_child();
      while (node && !node.is_element()) node = node.next_sibling();
    }
    if (!node.is_element()) {
      write_string_value(node);
      return;
    }
    out_.append("{\"", node.name(), "\": ");
    write_element(node, 1);
    out_.append("}");
  }

 private:
  void write_element(Node element, std::size_t depth) {
    if (depth > max_json_depth) {
      throw Error(Fault::query_limit,
                  fmt::format("the answer is more than {} levels deep, which is too deep for JSON; "
                              "ask for XML",
                              max_json_depth));
    }
    const ElementContent content(element, out_.budget());
    if (content.attributes.empty() && content.groups.empty()) {
      write_string_value(element);
      return;
    }
    Separator comma;
    out_.append("{");
    for (const auto attribute : content.attributes) {
      out_.append(comma.next(), "\"@", attribute.name(), "\": ");
      write_string_value(attribute);
    }
    for (const auto& group : content.groups) {
      out_.append(comma.next(), "\"", group.front().name(), "\": ");
      write_group(group, depth + 1);
    }
    write_text_members(element, content);
    out_.append("}");
  }

  void write_group(const NodeSet& group, std::size_t depth) {
    const auto first = group.front();
    const bool is_array =
        group.size() > 1 || first.slot().reading->summary[first.path()].may_repeat;
    Separator comma;
    if (is_array) out_.append("[");
    for (const auto child : group) {
      out_.append(comma.next());
      write_element(child, depth);
    }
    if (is_array) out_.append("]");
  }

  // White space between child elements is only layout.
  void write_text_members(Node element, const ElementContent& content) {
    const bool has_children = !content.groups.empty();
    if (has_children ? !content.has_words : !content.has_text) return;
    out_.append(R"(, "#text": )");
    write_string_value(element);
    if (!has_children) return;
    auto markup = out_.draft();
    write_inner_markup(element, markup);
    out_.append(R"(, "#xml": )");
    write_json_string(markup.take(), out_);
  }

  void write_string_value(Node node) {
    write_json_string(string_value(node, scratch_, out_.budget()), out_);
  }

  Output& out_;
  Scratch scratch_;
};

}  // namespace

void write_json_scalar(const Scalar& scalar, Output& out) {
  // NaN and the infinities are the numbers that end in a letter.
  const bool native =
      scalar.type == Type::boolean || (scalar.type == Type::number && is_digit(scalar.text.back()));
  if (native) {
    out.append(scalar.text);
  } else {
    write_json_string(scalar.text, out);
  }
}

void write_json(const Results& results, std::optional<std::size_t> total, Output& out) {
  const auto* nodes = std::get_if<NodeSet>(&results);
  open_json_results(nodes ? nodes->size() : 1, total, out);
  if (nodes) {
    JsonWriter writer(out);
    Separator comma;
    for (const auto node : *nodes) {
      out.append(comma.next());
      writer.write_result(node);
    }
  } else {
    write_json_scalar(std::get<Scalar>(results), out);
  }
  out.append("]}");
}

}  // namespace structcache::xml
