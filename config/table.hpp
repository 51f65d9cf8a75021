#pragma once

#include <filesystem>
#include <functional>
#include <string_view>
#include <vector>

#include "config/kinds.hpp"
#include "config/settings.hpp"

namespace structcache::config {

// One setting, tied to its member of a Settings.
struct Setting {
  template <typename T>
  Setting(std::string_view name, T& member, const Kind<T>& kind, std::string_view meaning)
      : key(name),
        help(meaning),
        shape(kind.shape),
        read([&member, parse = kind.read](const Json& value) { member = parse(value); }),
        write([&member, print = kind.write] { return print(member); }) {}

  std::string_view key;
  std::string_view help;
  Shape shape;
  std::function<void(const Json&)> read;
  std::function<Json()> write;
};

// Every setting. Parsing, `--set`, `check-config` and the reference page all follow from this.
// File names that it reads are taken relative to `folder`.
std::vector<Setting> table_of(Settings& settings, const std::filesystem::path& folder = {});

}  // namespace structcache::config
