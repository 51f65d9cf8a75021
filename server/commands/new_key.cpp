#include <iostream>

#include <CLI/CLI.hpp>

#include "server/api/keys.hpp"
#include "server/commands/commands.hpp"
#include "server/http/reply.hpp"

namespace structcache::server {

void add_new_key_command(CLI::App& app) {
  auto* command = app.add_subcommand("new-key", "Make a key for an app");
  command->footer("Example:\n  structcache new-key ios");
  const auto name = std::make_shared<std::string>("app");
  command->add_option("NAME", *name, "What logs and metrics call it")->type_name("");
  command->callback([name] {
    const auto key = new_api_key();
    std::cout << key << std::endl;  // NOLINT(performance-avoid-endl): it goes before the advice
    std::cerr << "Give that key to the app, and add this to api.keys:\n"
              << R"({"name": )" << json_string(*name) << R"(, "key_sha256": ")"
              << api_key_digest(key) << "\"}\n";
  });
}

}  // namespace structcache::server
