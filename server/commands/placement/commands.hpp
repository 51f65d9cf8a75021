#pragma once

// These follow the rules in server/commands/commands.hpp.

namespace CLI {
class App;
}

namespace structcache::server {

void add_place_command(CLI::App& app);
void add_simulate_command(CLI::App& app);

}  // namespace structcache::server
