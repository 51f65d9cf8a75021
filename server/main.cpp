#include <csignal>
#include <iostream>

#include <CLI/CLI.hpp>

#include "server/commands/commands.hpp"

namespace {

constexpr int failure = 1;
constexpr int wrong_usage = 2;

int run(int argc, char** argv) {
  using namespace structcache::server;
  CLI::App app("A caching proxy that answers URL?XPath with just that part of an XML document.",
               "structcache");
  app.footer("Example:\n  structcache demo");
  app.set_version_flag("--version", "structcache " STRUCTCACHE_VERSION);
  app.require_subcommand(0, 1);
  add_serve_command(app);
  add_demo_command(app);
  add_query_command(app);
  add_dtd_command(app);
  add_place_command(app);
  add_simulate_command(app);
  add_simulate_xml_command(*app.get_subcommand("simulate"));
  add_new_key_command(app);
  add_check_config_command(app);
  add_settings_command(app);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : wrong_usage;
  }
  if (app.get_subcommands().empty()) {
    std::cerr << app.help();
    return wrong_usage;
  }
  if (!std::cout.flush() || std::fflush(stdout) != 0) {
    throw std::runtime_error("cannot write to standard output");
  }
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  // A peer that has gone shows as an error from the write.
  std::signal(SIGPIPE, SIG_IGN);
  try {
    return run(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << "structcache: " << error.what() << '\n';
    return failure;
  }
}
