#pragma once

#include <optional>
#include <string_view>

namespace structcache::xml {

// The one or two characters that HTML5 means by `&name;`.
std::optional<std::string_view> html_entity(std::string_view name);

}  // namespace structcache::xml
