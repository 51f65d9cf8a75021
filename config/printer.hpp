#pragma once

#include <string>

#include "config/settings.hpp"

namespace structcache::config {

// Every setting's value as a settings file, with passwords hidden.
std::string to_json(Settings settings);

// The table of keys, defaults and meanings in docs/settings.md.
std::string reference_table();

}  // namespace structcache::config
