#include "server/commands/settings_options.hpp"

#include <CLI/CLI.hpp>

#include "config/loader.hpp"
#include "config/values/error.hpp"

namespace structcache::server {

void SettingsOptions::add_to(CLI::App& command) {
  command.add_option("--config", file_, "A settings file: JSON with comments")->type_name("FILE");
  command.add_option("--set", assignments_, "One setting; may be repeated")
      ->type_name("KEY=VALUE")
      ->expected(1)
      ->allow_extra_args(false)
      ->take_all();
}

void SettingsOptions::add_shorthand(CLI::App& command, const std::string& key,
                                    const std::string& value_name, const std::string& help) {
  const auto note = [this, key](const std::string& value) {
    shorthands_.push_back(key + "=" + value);
  };
  command.add_option_function<std::string>("--" + key, note, help)
      ->type_name(value_name)
      ->take_last();
}

config::Settings SettingsOptions::load(config::Settings defaults) const {
  auto settings = std::move(defaults);
  if (file_) config::apply_file(settings, *file_);
  try {
    for (const auto& assignment : assignments_) config::apply_assignment(settings, assignment);
    for (const auto& assignment : shorthands_) config::apply_assignment(settings, assignment);
  } catch (const config::Error& error) {
    throw CLI::ValidationError(std::string("structcache: ") + error.what());
  }
  config::validate(settings);
  return settings;
}

}  // namespace structcache::server
