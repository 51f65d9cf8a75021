#include <iostream>

#include <CLI/CLI.hpp>

#include "config/loader.hpp"
#include "config/printer.hpp"
#include "config/secret.hpp"
#include "server/access/users.hpp"
#include "server/api/api_state.hpp"
#include "server/commands/commands.hpp"
#include "server/net/tls.hpp"

namespace structcache::server {
namespace {

// Reads the files that `serve` would read at its start.
void check_named_files(const config::Settings& settings) {
  if (!settings.upstream.ca_file.empty()) TlsContext::for_client(settings.upstream.ca_file);
  const auto secrets =
      config::read_cluster_secrets(settings.cluster.secret, settings.cluster.secret_file);
  if (!secrets.remark.empty()) std::cerr << secrets.remark << '\n';
  config::read_secret("access.admin_token", settings.access.admin_token,
                      settings.access.admin_token_file);
  if (settings.tls.listen || settings.cluster.tls)
    TlsContext::for_server(settings.tls.certificate, settings.tls.key);
  if (!settings.access.users_file.empty()) read_htpasswd(settings.access.users_file);
  const ApiState checked(settings);
}

}  // namespace

void add_check_config_command(CLI::App& app) {
  auto* command = app.add_subcommand("check-config",
                                     "Validate a settings file, and print the settings in force");
  command->footer("Example:\n  structcache check-config config/examples/phones.json");
  const auto file = std::make_shared<std::string>();
  command->add_option("FILE", *file, "JSON with comments")->required()->type_name("");
  command->callback([file] {
    config::Settings settings;
    config::apply_file(settings, *file);
    config::validate(settings);
    check_named_files(settings);
    std::cout << config::to_json(settings);
  });
}

void add_settings_command(CLI::App& app) {
  app.add_subcommand("settings", "List every setting with its default and meaning")
      ->footer("Example:\n  structcache settings | grep cache")
      ->callback([] { std::cout << config::reference_table(); });
}

}  // namespace structcache::server
