#include <iostream>

#include <CLI/CLI.hpp>
#include <unistd.h>

#include "server/commands/settings_options.hpp"
#include "server/daemon/daemon.hpp"
#include "server/daemon/process.hpp"
#include "server/report/log.hpp"

namespace structcache::server {
namespace {

void serve_until_stopped(const config::Settings& settings) {
  prepare_process();
  start_logging(settings.log.level);
  const Daemon daemon(settings);
  std::cout << "listening on http://" << daemon.address().text() << '\n';
  if (const auto admin = daemon.admin_address()) {
    std::cout << "admin on http://" << admin->text() << '\n';
  }
  if (const auto tls = daemon.tls_address()) std::cout << "tls on https://" << tls->text() << '\n';
  std::cout.flush();
  wait_for_stop_signal();
}

}  // namespace

void add_serve_command(CLI::App& app) {
  auto* command = app.add_subcommand("serve", "Run the proxy");
  command->footer(
      "Example:\n"
      "  structcache serve --listen 127.0.0.1:3128 --set cache.size=1GiB\n"
      "  curl -g -x 127.0.0.1:3128 'http://example.com/feed.xml?/rss/channel/item[1]/title'");
  const auto options = std::make_shared<SettingsOptions>();
  options->add_to(*command);
  options->add_shorthand(*command, "listen", "HOST:PORT", "The proxy's address");
  options->add_shorthand(*command, "admin", "HOST:PORT", "The admin listener's address, or off");
  options->add_shorthand(*command, "origin", "URL", "Stand in front of this one site");
  options->add_shorthand(*command, "node", "NAME", "This instance's name");
  command->callback([options] { serve_until_stopped(options->load()); });
}

}  // namespace structcache::server
