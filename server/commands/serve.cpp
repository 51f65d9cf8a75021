#include <CLI/CLI.hpp>
#include <unistd.h>

#include "server/commands/settings_options.hpp"
#include "server/daemon/daemon.hpp"
#include "server/daemon/process.hpp"
#include "server/daemon/supervisor.hpp"
#include "server/log/log.hpp"

namespace structcache::server {
namespace {

// A node listens on its address in the cluster unless told otherwise.
config::Settings settings_to_serve(const SettingsOptions& options) {
  config::Settings unset;
  unset.listen = {};
  auto settings = options.load(unset);
  if (settings.listen != unset.listen) return settings;
  const auto* node = settings.cluster.find(settings.node);
  settings.listen = config::Settings().listen;
  if (node && !settings.cluster.tls) settings.listen = node->address;
  if (node && settings.cluster.tls) settings.listen.port = 0;
  return settings;
}

void reload(Daemon& daemon, const SettingsOptions& options) {
  try {
    daemon.reload(settings_to_serve(options));
    log_info("reloaded the settings");
  } catch (const std::exception& error) {
    log_warning(std::string("keeping the old settings: ") + error.what());
    daemon.reopen_logs();
  }
}

void drain(Daemon& daemon) {
  daemon.start_draining();
  while (!daemon.is_drained()) {
    if (wait_for_signal(Duration(10)) == Signal::stop) return;
  }
}

std::string addresses_of(const Daemon& daemon) {
  auto lines = "listening on http://" + daemon.address().text();
  if (const auto admin = daemon.admin_address()) lines += "\nadmin on http://" + admin->text();
  if (const auto tls = daemon.tls_address()) lines += "\ntls on https://" + tls->text();
  return lines;
}

void serve_until_stopped(const SettingsOptions& options) {
  const auto settings = settings_to_serve(options);
  prepare_process();
  start_logging(settings.log.level);
  Daemon daemon(settings);
  announce(addresses_of(daemon));
  tell_supervisor("READY=1");
  for (auto signal = Signal::none; signal != Signal::stop;) {
    signal = wait_for_signal(std::chrono::hours(1));
    if (signal == Signal::reload) reload(daemon, options);
  }
  tell_supervisor("STOPPING=1");
  drain(daemon);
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
  command->callback([options] { serve_until_stopped(*options); });
}

}  // namespace structcache::server
