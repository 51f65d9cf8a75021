#pragma once

#include <optional>
#include <string>
#include <vector>

#include "config/settings.hpp"
#include "server/commands/commands.hpp"

namespace structcache::server {

// The options from which a command takes its settings: the file, then `--set`, then shorthands.
class SettingsOptions {
 public:
  // Adds `--config` and `--set`.
  void add_to(CLI::App& command);
  // Adds `--KEY`, which stands for `--set KEY=...`.
  void add_shorthand(CLI::App& command, const std::string& key, const std::string& value_name,
                     const std::string& help);

  config::Settings load(config::Settings defaults = {}) const;

 private:
  std::optional<std::string> file_;
  std::vector<std::string> assignments_;
  std::vector<std::string> shorthands_;
};

}  // namespace structcache::server
