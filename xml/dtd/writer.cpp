#include "xml/dtd/writer.hpp"

#include <string_view>

#include "xml/text/escape.hpp"

namespace structcache::xml {
namespace {

std::string_view mark_text(ContentModel::Occurs occurs) {
  using enum ContentModel::Occurs;
  if (occurs == optional) return "?";
  if (occurs == any_number) return "*";
  return occurs == at_least_once ? "+" : "";
}

void write_particle(const ContentModel& particle, std::string& text) {
  using enum ContentModel::Kind;
  if (particle.kind == name) {
    text += particle.name;
  } else {
    const std::string_view separator = particle.kind == sequence ? ", " : " | ";
    text += particle.kind == mixed ? "(#PCDATA" : "(";
    for (const auto& part : particle.parts) {
      if (particle.kind == mixed || &part != &particle.parts.front()) text += separator;
      write_particle(part, text);
    }
    text += ')';
  }
  text += mark_text(particle.occurs);
}

// Expat reports `NOTATION(a|b)`, without the space that the grammar asks for.
void write_attribute_type(std::string_view type, std::string& text) {
  constexpr std::string_view notation = "NOTATION";
  if (type.starts_with(notation)) {
    text.append(notation) += ' ';
    type.remove_prefix(notation.size());
  }
  text += type;
}

void write_attribute(const AttributeDeclaration& attribute, std::string& text) {
  using enum AttributeDeclaration::Presence;
  text.append("\n  ").append(attribute.name) += ' ';
  write_attribute_type(attribute.type, text);
  if (attribute.presence == required || attribute.presence == implied) {
    text += attribute.presence == required ? " #REQUIRED" : " #IMPLIED";
    return;
  }
  text += attribute.presence == fixed ? " #FIXED \"" : " \"";
  attribute_escapes.write(attribute.default_value, text);
  text += '"';
}

}  // namespace

std::string write_model(const ContentModel& model) {
  using enum ContentModel::Kind;
  if (model.kind == empty) return "EMPTY";
  if (model.kind == any) return "ANY";
  std::string text;
  write_particle(model, text);
  return model.kind == name ? '(' + text + ')' : text;
}

std::string write_dtd(const Dtd& dtd) {
  std::string text;
  for (const auto& [name, element] : dtd.elements) {
    if (element.content) text += "<!ELEMENT " + name + ' ' + write_model(*element.content) + ">\n";
    if (element.attributes.empty()) continue;
    text.append("<!ATTLIST ").append(name);
    for (const auto& attribute : element.attributes) write_attribute(attribute, text);
    text += ">\n";
  }
  return text;
}

}  // namespace structcache::xml
