#include "xml/shaping/outline.hpp"

#include <string>

#include "xml/nodes/subtree.hpp"
#include "xml/render/json_text.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

constexpr std::size_t max_outline_paths = 500;
constexpr std::size_t max_sample_characters = 80;
constexpr std::size_t max_blanks_passed = 20;

// The start of the first value on the path that is not blank.
std::string sample_on(PathId path, Node root) {
  const auto& summary = root.slot().reading->summary;
  if (summary.is_element(path))
    path = summary.find_child(path, NodeKind::text, PathSummary::empty_name);
  std::string sample;
  if (path == no_path) return sample;
  std::size_t blanks = 0;
  Subtree(root).each_on({&path, 1}, [&](Node node) {
    const auto value = trim_space(node.value());
    const auto rest = skip_characters(value, max_sample_characters);
    sample = value.substr(0, value.size() - rest.size());
    if (!rest.empty()) sample += "…";
    return sample.empty() && ++blanks < max_blanks_passed;
  });
  return sample;
}

}  // namespace

void write_outline(Node root, Output& out) {
  const auto& summary = root.slot().reading->summary;
  std::size_t count = 0;
  Separator comma;
  out.append(R"({"paths": [)");
  for (PathId id = 1; id < summary.size(); ++id) {
    const auto& path = summary[id];
    if (path.kind != NodeKind::element && path.kind != NodeKind::attribute) continue;
    if (++count > max_outline_paths) break;
    out.append(comma.next(), R"({"id": )", std::to_string(id), R"(, "parent": )",
               std::to_string(path.parent), R"(, "name": ")", summary.is_element(id) ? "" : "@",
               summary.name_of(id), R"(", "repeats": )", path.may_repeat ? "true" : "false",
               R"(, "sample": )");
    write_json_string(sample_on(id, root), out);
    out.append("}");
  }
  out.append(R"(], "is_shortened": )", count > max_outline_paths ? "true}" : "false}");
}

}  // namespace structcache::xml
