#include "xml/read/html_entities.hpp"

#include <algorithm>
#include <array>

namespace structcache::xml {
namespace {

struct HtmlEntity {
  std::string_view name;
  std::string_view text;
};

// The build writes the table, sorted by name.
constexpr auto html_entities = std::to_array<HtmlEntity>({
#include "html_entities.inc"
});

}  // namespace

std::optional<std::string_view> html_entity(std::string_view name) {
  const auto found = std::ranges::lower_bound(html_entities, name, {}, &HtmlEntity::name);
  if (found == html_entities.end() || found->name != name) return std::nullopt;
  return found->text;
}

}  // namespace structcache::xml
