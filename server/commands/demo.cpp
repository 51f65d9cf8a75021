#include "server/demo/demo.hpp"

#include <CLI/CLI.hpp>

#include "server/commands/commands.hpp"

namespace structcache::server {

void add_demo_command(CLI::App& app) {
  auto* command = app.add_subcommand("demo", "Show a few queries through a proxy on loopback");
  command->footer("Example:\n  structcache demo --keep");
  const auto keep = std::make_shared<bool>(false);
  command->add_flag("--keep", *keep, "Stay up afterwards, and print curl lines to try");
  command->callback([keep] { run_demo(*keep); });
}

}  // namespace structcache::server
