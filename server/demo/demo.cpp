#include "server/demo/demo.hpp"

#include <sstream>

#include <fmt/format.h>

#include "server/daemon/daemon.hpp"
#include "server/daemon/process.hpp"
#include "server/demo/sample_origin.hpp"

namespace structcache::server {
namespace {

struct DemoStep {
  std::string_view caption;
  std::string_view query;   // an XPath, or the parameters for /v1/query
  std::string_view accept;  // empty for the latter
};

constexpr std::string_view three_headlines = "/rss/channel/item[position()<=3]/title";

constexpr std::array<DemoStep, 6> demo_steps = {{
    {"Three headlines. The proxy fetches the feed.", three_headlines, "text/plain"},
    {"The same again, from the cache.", three_headlines, "text/plain"},
    {"A new query, answered from the cached feed.", "/rss/channel/item[1]/link", "application/xml"},
    {"Any XPath 1.0, also as JSON.", "count(//item[category=\"weather\"])", "application/json"},
    {"Records, for an app. This route reads the feed once a minute for all its callers.",
     "xpath=//item&limit=2&field.title=title&field.time=timestamp(pubDate)"},
    {"A short feed, for an existing reader.", "newest=1&drop=//item/description"},
}};

Task<> show_step(Http1Connection& proxy, const SampleOrigin& origin, DemoStep step) {
  const auto host = origin.address().text();
  const auto served_before = origin.bytes_served();
  const bool is_call = step.accept.empty();
  const auto path = is_call ? fmt::format("/v1/query?url=http://{}/feed.xml&{}", host, step.query)
                            : fmt::format("/feed.xml?{}", step.query);
  const auto request =
      fmt::format("GET {}{} HTTP/1.1\r\nHost: {}\r\nAccept: {}\r\n\r\n",
                  is_call ? "" : "http://" + host, path, host, is_call ? "*/*" : step.accept);
  co_await proxy.stream().write(request);
  const auto response = co_await proxy.read_response(false);
  std::string body;
  while (!proxy.is_message_done()) {
    const auto bytes = co_await proxy.read_content();
    body += bytes.view();
  }
  if (response.head.status != 200) throw std::runtime_error("the proxy answered " + body);

  fmt::print("\n{}\n  GET {}\n  Cache-Status: {}\n", step.caption, path,
             response.head.fields.joined("Cache-Status"));
  fmt::print("  {} bytes to the client, {} bytes from the origin\n", body.size(),
             origin.bytes_served() - served_before);
  std::istringstream lines(body);
  for (std::string line; std::getline(lines, line);) fmt::print("  | {}\n", line);
}

Task<> show_steps(SocketAddress proxy_address, const SampleOrigin& origin) {
  Http1Connection proxy{Stream()};
  proxy.stream().limit_silence(std::chrono::seconds(30));
  co_await proxy.stream().connect(proxy_address.address, proxy_address.port);
  for (const auto& step : demo_steps) co_await show_step(proxy, origin, step);
}

void print_curl_lines(const std::string& proxy, const std::string& feed) {
  fmt::print(
      "\nBoth stay up until you press Ctrl-C. Try:\n"
      "  curl -g -i -x {0} '{1}?/rss/channel/item[1]/title'\n"
      "  curl -g -x {0} -H 'Accept: application/json' '{1}?//item[2]'\n"
      "  curl -x {0} -H 'XPath: count(//item)' {1}\n"
      "  curl -g 'http://{0}/{1}?/rss/channel/title'\n"
      "  curl 'http://{0}/v1/query?url={1}&xpath=//item&limit=3&field.title=title'\n"
      "  curl 'http://{0}/v1/query?url={1}&newest=3'\n",
      proxy, feed);
  std::fflush(stdout);
}

}  // namespace

void run_demo(bool keep) {
  if (keep) prepare_process();
  const SampleOrigin origin;
  config::Settings settings;
  settings.listen.port = 0;
  settings.admin.reset();
  settings.log.access = "off";
  const Daemon daemon(settings);

  const auto feed = "http://" + origin.address().text() + "/feed.xml";
  fmt::print("An origin serves {} ({} bytes).\nThe proxy is at {}.\n", feed, origin.feed_size(),
             daemon.address().text());
  Loop().run(show_steps(daemon.address(), origin));
  if (!keep) return;
  print_curl_lines(daemon.address().text(), feed);
  wait_for_stop_signal();
}

}  // namespace structcache::server
