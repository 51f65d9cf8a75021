#include <array>
#include <string>

#include "xml/nodes/node_facts.hpp"
#include "xml/render/formats.hpp"
#include "xml/render/markup.hpp"
#include "xml/text/escape.hpp"

namespace structcache::xml {
namespace {

// In the order of the enumerations.
constexpr std::array node_type_names = {
    "document", "element", "attribute", "namespace", "text", "comment", "processing-instruction"};
constexpr std::array value_type_names = {"node-set", "boolean", "number", "string"};

void write_document_content(Node document, Output& out) {
  for (auto child = document.first_child(); child; child = child.next_sibling()) {
    write_standalone(child, out);
  }
}

void write_xml_result(Node node, Output& out) {
  const auto kind = node.kind();
  out.append("<result type=\"", node_type_names.at(static_cast<std::size_t>(kind)));
  if (node.is_attached() || kind == NodeKind::processing_instruction) {
    out.append("\" name=\"", qualified_name(node));
  }
  out.append("\">");
  if (kind == NodeKind::element) {
    write_standalone(node, out);
  } else if (kind == NodeKind::document) {
    write_document_content(node, out);
  } else {
    text_escapes.write(node.value(), out);
  }
  out.append("</result>");
}

}  // namespace

void write_xml(const Results& results, std::optional<std::size_t> total, Output& out) {
  const auto* nodes = std::get_if<NodeSet>(&results);
  out.append("<results count=\"", std::to_string(nodes ? nodes->size() : 1));
  if (total) out.append("\" total=\"", std::to_string(*total));
  out.append("\">");
  if (nodes) {
    for (const auto node : *nodes) write_xml_result(node, out);
  } else {
    const auto& [type, text] = std::get<Scalar>(results);
    out.append("<result type=\"", value_type_names.at(static_cast<std::size_t>(type)), "\">");
    text_escapes.write(text, out);
    out.append("</result>");
  }
  out.append("</results>");
}

}  // namespace structcache::xml
