#include "xml/shaping/short_document.hpp"

#include <algorithm>
#include <iterator>

#include <fmt/format.h>

#include "xml/render/markup.hpp"
#include "xml/shaping/feed.hpp"
#include "xml/text/escape.hpp"

namespace structcache::xml {
namespace {

Node document_element_of(Node root) {
  auto top = root.first_child();
  while (top && !top.is_element()) top = top.next_sibling();
  return top;
}

NodeSet nodes_to_leave_out(const Shape& shape, Node top, Evaluator& evaluator, Budget& budget) {
  NodeSet dropped(&budget);
  if (shape.drop) dropped = evaluator.nodes(*shape.drop, {evaluator.root()});
  if (std::ranges::binary_search(dropped, top) ||
      std::ranges::binary_search(dropped, evaluator.root())) {
    throw Error(Fault::unfit_query, "`drop` selects the whole document, so nothing would be left");
  }
  if (!shape.newest) return dropped;
  if (!is_feed(top)) {
    throw Error(Fault::unfit_query,
                fmt::format("`newest` needs an RSS, RDF or Atom feed, but the document is a <{}>",
                            top.name()));
  }
  NodeSet all(&budget);
  std::ranges::set_union(dropped, older_items(top, *shape.newest, dropped, budget),
                         std::back_inserter(all));
  return all;
}

// The base that a feed states for itself, if any. It joins what is left out.
std::string take_own_base(Node top, NodeSet& omitted) {
  for (auto item = top.first_attribute(); item; item = item.next_attribute()) {
    if (item.name() != "xml:base" || std::ranges::binary_search(omitted, item)) continue;
    omitted.insert(std::ranges::lower_bound(omitted, item), item);
    return std::string(item.value());
  }
  return {};
}

}  // namespace

void write_short_document(const Shape& shape,
                          const std::function<std::string(std::string_view)>& resolve_link,
                          Evaluator& evaluator, Output& out) {
  const auto root = evaluator.root();
  const auto top = document_element_of(root);
  auto omitted = nodes_to_leave_out(shape, top, evaluator, out.budget());

  auto base = out.draft();
  if (resolve_link && is_feed(top)) {
    base.append(" xml:base=\"");
    attribute_escapes.write(resolve_link(take_own_base(top, omitted)), base);
    base.append("\"");
  }

  out.append("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
  for (auto child = root.first_child(); child; child = child.next_sibling()) {
    if (std::ranges::binary_search(omitted, child)) continue;
    const auto start = out.size();
    write_standalone(child, out, omitted);
    if (child == top) out.insert(start + 1 + top.name().size(), base.take());
    out.append("\n");
  }
}

}  // namespace structcache::xml
