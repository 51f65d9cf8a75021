#include "server/query/source.hpp"

#include <fmt/format.h>

#include "core/answers/cookie_jar.hpp"
#include "core/caching/validation.hpp"
#include "core/http/credentials.hpp"
#include "core/http/loop_marks.hpp"
#include "xml/read/codings.hpp"

namespace structcache::server {
namespace {

// An API key can go under any name, so another origin gets only what is known to be harmless.
bool may_cross_origins(std::string_view name) {
  return core::is_one_of(name, {"Accept", "Accept-Encoding", "Accept-Language", "Cache-Control",
                                "CDN-Loop", "Pragma", "User-Agent", "Via"});
}

void make_anonymous(Request& source, const Request& query, const config::Settings& settings) {
  source.requester.is_http_1_0 = false;
  source.fields.add("User-Agent", settings.upstream.user_agent);
  if (query.fields.has("Via") || query.fields.has("CDN-Loop")) {
    if (const auto marks = core::loop_marks_in(query.fields); !marks.empty())
      source.fields.add("CDN-Loop", marks);
  }
  // Nothing is fetched then, so no origin sees it.
  if (core::RequestDirectives::of(query.fields).only_if_cached)
    source.fields.add("Cache-Control", "only-if-cached");
}

const core::Fields& preferences_for_xml() {
  static const core::Fields fields = {{"Accept", "application/xml, text/xml, */*;q=0.8"},
                                      {"Accept-Encoding", xml::readable_codings}};
  return fields;
}

std::optional<core::Url> redirect_target(const core::Url& url, const core::ResponseHead& head) {
  const auto location = core::is_redirect(head.status) ? head.fields.get("Location") : std::nullopt;
  return location ? url.resolve(*location) : std::nullopt;
}

// A redirect that is refused is kept all the same, or each such query would ask the origin again.
Task<> check_scope(TieredCache& cache, Source& source, const core::Url& next) {
  if (const auto& scope = source.request.scope; !scope || scope->covers(next)) co_return;
  co_await approve(cache, source);
  throw OutsideScope("The URL that the source redirects to", next.text());
}

// The redirects that one source has taken so far.
class Chain {
 public:
  explicit Chain(const Request& first) : own_fields_(first.fields) {}

  void move_on(Source& source, core::Url next, Need& need) {
    auto& request = source.request;
    visited_.push_back(request.url.text());
    if (!core::keeps_credentials(request.url, next))
      own_fields_.remove_if([](std::string_view name) { return !may_cross_origins(name); });
    request.url = std::move(next);
    request.fields = own_fields_;
    cookies.add_to(request.url, request.fields);
    if (request.shield) request.own_key = core::CacheKey::shielded(request.url.text());

    need.earlier_visits = std::ranges::count(visited_, request.url.text());
    // A redirect that leads back to its own URL has been superseded already.
    std::erase_if(source.new_redirects,
                  [&](const auto& arrival) { return arrival->key.view() == request.key(); });
  }

  core::CookieJar cookies;

 private:
  core::Fields own_fields_;
  std::vector<std::string> visited_;
};

}  // namespace

Request source_request(const FetchContext& context, const Request& query, core::Url document) {
  Request source{"GET", std::move(document), {}, query.requester};
  source.is_on_own_behalf = true;
  source.fields.reserve(query.fields.block().size() + 128);
  source.scope = query.scope;

  const auto* rule = context.rule_for(source.url);
  auto interval = rule ? rule->shield : std::nullopt;
  if (!interval && query.wants_shield) interval = context.settings.api.shield;
  if (interval && !query.fields.has("Authorization")) {
    source.shield = {*interval, context.settings.cache.shield_stale};
    source.own_key = core::CacheKey::shielded(source.url.text());
    make_anonymous(source, query, context.settings);
  } else {
    source.fields.add_if(query.fields, [](std::string_view name) {
      return !core::is_one_of(name, {"Accept", "Accept-Encoding", "Expect"}) &&
             !core::is_condition_or_range(name);
    });
  }
  source.fields.add(preferences_for_xml());
  return source;
}

void ask_for_xml(core::Fields& request) {
  request.remove_if([](std::string_view name) { return preferences_for_xml().has(name); });
  request.add(preferences_for_xml());
}

Task<Source> obtain_source(CachingClient& client, const Request& first, Need need, Outcome& outcome,
                           std::size_t max_redirects, bool stay_on_origin) {
  const auto& context = client.context();
  Source source{first};
  std::optional<Chain> chain;
  for (std::size_t redirects = 0;; ++redirects) {
    auto obtained = co_await client.obtain(source.request, need, outcome);
    // If any step is stale, the whole way is taken again.
    obtained.needs_refresh |= source.obtained.needs_refresh;
    if (!obtained.probe) obtained.probe = std::move(source.obtained.probe);
    source.obtained = std::move(obtained);

    const auto& url = source.request.url;
    auto& head = source.obtained.head;
    const auto& cached = source.obtained.cached;
    auto next = redirect_target(url, head);
    if (next && stay_on_origin && next->origin() != url.origin()) next.reset();
    if (next) {
      if (!chain) chain.emplace(source.request);
      chain->cookies.take_from(url, head.fields);
    }
    if (source.request.shield)
      core::Shield::present(head.fields,
                            cached.version ? cached.version->freshness : core::Freshness());
    if (!next) co_return source;

    if (redirects == max_redirects) {
      throw OriginFailure(
          {problems::bad_response,
           fmt::format("The source redirects more than {} times (xpath.max_redirects).",
                       max_redirects)},
          OriginFailure::Cause::no_answer);
    }
    source.trail.add(head.fields, cached.version.get(), context.clock.now());
    source.redirects.push_back({core::CacheKey(source.request.key()), cached.version});
    if (cached.arrival) source.new_redirects.push_back(cached.arrival);
    co_await check_scope(context.cache, source, *next);
    chain->move_on(source, std::move(*next), need);
    if (auto refusal = context.access.check_name(source.request.route())) throw std::move(*refusal);
  }
}

// The document goes first, so that no redirect leads to one that is not there yet.
Task<> approve(TieredCache& cache, Source& source) {
  if (const auto& arrival = source.obtained.cached.arrival) co_await cache.approve(arrival);
  for (const auto& redirect : std::exchange(source.new_redirects, {}))
    co_await cache.approve(redirect);
}

}  // namespace structcache::server
