#pragma once

#include <filesystem>
#include <string_view>

#include "config/settings.hpp"
#include "config/values/error.hpp"

namespace structcache::config {

// All of these throw Error, with the key at fault.

// Applies JSON with comments, whose keys may be nested or dotted. File names are relative to
// `folder`.
void apply_json(Settings& settings, std::string_view text,
                const std::filesystem::path& folder = {});

void apply_file(Settings& settings, const std::filesystem::path& path);

// Applies KEY=VALUE, as given to `--set`.
void apply_assignment(Settings& settings, std::string_view assignment);

// Checks the rules that span several settings.
void validate(const Settings& settings);

}  // namespace structcache::config
