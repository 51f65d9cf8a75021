#pragma once

#include <optional>
#include <string_view>

namespace structcache::xml {

// The character that HTML 4.01 means by `&name;`.
std::optional<char32_t> html_entity(std::string_view name);

}  // namespace structcache::xml
