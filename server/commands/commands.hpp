#pragma once

// Each function adds one subcommand. Its callback reports failure by throwing: a CLI::ParseError
// for wrong usage (exit status 2), any other std::exception for a failure (exit status 1).

namespace CLI {
class App;
}

namespace structcache::server {

void add_serve_command(CLI::App& app);
void add_demo_command(CLI::App& app);
void add_query_command(CLI::App& app);
void add_dtd_command(CLI::App& app);
void add_place_command(CLI::App& app);
void add_simulate_command(CLI::App& app);
void add_simulate_xml_command(CLI::App& simulate);
void add_new_key_command(CLI::App& app);
void add_check_config_command(CLI::App& app);
void add_settings_command(CLI::App& app);

}  // namespace structcache::server
