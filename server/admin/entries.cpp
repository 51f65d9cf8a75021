// Lists and purges what is cached.

#include <set>

#include "server/admin/api.hpp"
#include "server/admin/arguments.hpp"
#include "server/admin/stored.hpp"

namespace structcache::server {
namespace {

std::size_t entry_limit(const ApiArguments& arguments) {
  constexpr std::size_t max_limit = 10'000;
  const auto limit = core::parse_digits(arguments.get("limit").value_or("100")).value_or(0);
  if (limit == 0 || limit > max_limit) {
    throw Problem(problems::bad_request, "`limit` must be a number from 1 to 10000.");
  }
  return limit;
}

std::vector<core::Purge> purges_for(const ApiArguments& arguments,
                                    const config::Settings& settings) {
  if (arguments.get("url").has_value() == arguments.get("prefix").has_value()) {
    throw Problem(problems::bad_request, "Give either `url` or `prefix`.");
  }
  if (arguments.get("prefix")) return {{arguments.prefix(settings), true}};
  // What looks like an XPath may be part of an ordinary URL, so both readings go.
  const auto url = arguments.url(settings);
  const auto document = document_url_of(url);
  if (document.text() == url.text()) return {{url.text()}};
  return {{document.text()}, {url.text()}};
}

}  // namespace

Task<Reply> api::entries(Overseen& daemon, Exchange& exchange) {
  const auto state = daemon.state();
  const auto arguments = ApiArguments::in_target(exchange.request.head.target, {"prefix", "limit"});
  const auto limit = entry_limit(arguments);
  const auto prefix =
      arguments.get("prefix").value_or("").empty() ? "" : arguments.prefix(state->settings);

  Reply reply;
  const auto list = [&] {
    auto found = state->cache.store().list(prefix, limit + 1);
    std::ranges::sort(found, {}, &core::Listed::key);
    auto entries = ApiJson::array();
    for (const auto& stored : std::span(found).first(std::min(found.size(), limit))) {
      entries.push_back(describe_stored(stored));
    }
    reply = json_reply({{"entries", std::move(entries)}, {"has_more", found.size() > limit}});
  };
  const WorkOrder order{WorkClass::bulk};
  co_await state->workers.run(list, order);
  co_return reply;
}

Task<Reply> api::purge(Overseen& daemon, Exchange& exchange) {
  const ApiArguments::Names names = {"url", "prefix"};
  const auto arguments = co_await ApiArguments::in_content(exchange, names);
  const auto purges = purges_for(arguments, daemon.state()->settings);

  std::size_t entries = 0;
  std::set<std::string> nodes_away;
  for (const auto& one : purges) {
    auto purging = daemon.purge(one);
    const auto purged = co_await purging;
    entries += purged.entries;
    nodes_away.insert(purged.nodes_away.begin(), purged.nodes_away.end());
  }
  const ApiJson result = {{"purged", entries}, {"nodes_away", nodes_away}};
  co_return json_reply(result);
}

}  // namespace structcache::server
