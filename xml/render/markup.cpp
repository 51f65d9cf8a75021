#include "xml/render/markup.hpp"

#include <algorithm>
#include <map>
#include <string_view>

#include "xml/nodes/node_facts.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/escape.hpp"
#include "xml/text/names.hpp"

namespace structcache::xml {
namespace {

// Stands in for the URI of a prefix that a document uses and never declares.
constexpr std::string_view undeclared_namespace = "urn:structcache:undeclared:";

// The prefix of a value that is one qualified name, such as `xs:int`; empty for any other.
std::string_view prefix_of_value(std::string_view value) {
  value = trim_space(value);
  const auto prefix = leading_unprefixed_name(value);
  if (!value.substr(prefix.size()).starts_with(':')) return {};
  const auto local = value.substr(prefix.size() + 1);
  return !local.empty() && leading_unprefixed_name(local).size() == local.size() ? prefix : "";
}

// Values may only look like names, so a prefix there counts only where it is bound.
enum class PrefixUse { in_value, in_name };
using FreePrefixes = std::pmr::map<Scratch, PrefixUse, std::less<>>;

// Writes subtrees, and notes the prefixes that they use without declaring them.
class MarkupWriter {
 public:
  explicit MarkupWriter(Output& out, std::span<const Node> omitted = {})
      : out_(out), omitted_(omitted), declared_(&out.budget()), free_prefixes_(&out.budget()) {}

  // A loop, since a tree may be deeper than the stack allows.
  void write(Node top) {
    for (auto node = top; node;) {
      auto next = enter(node);
      while (!next && node != top) {
        next = first_kept_from(node.next_sibling());
        if (next) break;
        node = node.parent();
        out_.append("</", node.name(), ">");
        count_bindings(node, -1);
      }
      node = next;
    }
  }

  const FreePrefixes& free_prefixes() const { return free_prefixes_; }

 private:
  bool is_omitted(Node node) const {
    return !omitted_.empty() && std::ranges::binary_search(omitted_, node);
  }

  Node first_kept_from(Node node) const {
    for (; node && is_omitted(node); node = node.next_sibling()) out_.budget().spend();
    return node;
  }

  // Writes a node up to its children, and returns the first of them.
  Node enter(Node node) {
    switch (node.kind()) {
      case NodeKind::element:
        return write_start_tag(node);
      case NodeKind::comment:
        out_.append("<!--", node.value(), "-->");
        return {};
      case NodeKind::processing_instruction:
        out_.append("<?", node.name(), node.value().empty() ? "" : " ", node.value(), "?>");
        return {};
      default:
        note_value(node.value());
        text_escapes.write(node.value(), out_);
        return {};
    }
  }

  Node write_start_tag(Node element) {
    count_bindings(element, +1);
    note_use(prefix_of(element.name()), PrefixUse::in_name);
    out_.append("<", element.name());
    for (auto item = element.first_attribute(); item; item = item.next_attribute()) {
      const auto name = item.name();
      if (is_omitted(item) && !is_binding_name(name)) continue;
      if (const auto prefix = prefix_of(name); !prefix.empty())
        note_use(prefix, PrefixUse::in_name);
      const auto value = item.value();
      if (!is_binding_name(name)) note_value(value);
      out_.append(" ", name, "=\"");
      attribute_escapes.write(value, out_);
      out_.append("\"");
    }
    const auto child = first_kept_from(element.first_child());
    out_.append(child ? ">" : "/>");
    if (!child) count_bindings(element, -1);
    return child;
  }

  void count_bindings(Node element, int change) {
    for (auto item = element.first_attribute(); item; item = item.next_attribute()) {
      if (item.kind() == NodeKind::namespace_binding) declared_[item.bound_prefix()] += change;
    }
  }

  void note_value(std::string_view value) {
    if (const auto prefix = prefix_of_value(value); !prefix.empty())
      note_use(prefix, PrefixUse::in_value);
  }

  void note_use(std::string_view prefix, PrefixUse use) {
    if (prefix == "xml" || prefix == "xmlns") return;
    const auto found = declared_.find(prefix);
    if (found != declared_.end() && found->second > 0) return;
    auto known = free_prefixes_.find(prefix);
    if (known == free_prefixes_.end()) known = free_prefixes_.emplace(prefix, use).first;
    known->second = std::max(known->second, use);
  }

  Output& out_;
  std::span<const Node> omitted_;
  std::pmr::map<std::string_view, int> declared_;  // how many open elements declare each prefix
  FreePrefixes free_prefixes_;
};

void write_inherited_binding(std::string_view prefix, PrefixUse use, Node element, Output& out) {
  const auto uri = uri_of_prefix(prefix, element, out.budget());
  if (uri.empty() && (prefix.empty() || use == PrefixUse::in_value)) return;
  out.append(prefix.empty() ? " xmlns" : " xmlns:", prefix, "=\"");
  if (uri.empty()) out.append(undeclared_namespace, prefix);
  attribute_escapes.write(uri, out);
  out.append("\"");
}

}  // namespace

void write_inner_markup(Node parent, Output& out) {
  MarkupWriter writer(out);
  for (auto child = parent.first_child(); child; child = child.next_sibling()) writer.write(child);
}

void write_standalone(Node node, Output& out, std::span<const Node> omitted) {
  const auto after_name = out.size() + 1 + node.name().size();
  MarkupWriter writer(out, omitted);
  writer.write(node);
  auto bindings = out.draft();
  for (const auto& [prefix, use] : writer.free_prefixes()) {
    write_inherited_binding(prefix, use, node, bindings);
  }
  if (bindings.size() > 0) out.insert(after_name, bindings.take());
}

}  // namespace structcache::xml
