#include "server/fetch/reuse.hpp"

#include "core/caching/validation.hpp"
#include "core/http/credentials.hpp"
#include "server/fetch/fetch.hpp"
#include "server/log/log.hpp"

namespace structcache::server {
namespace {

enum class Verdict { no, yes, yes_and_refresh, yes_and_probe };

Verdict judge(const FetchContext& context, const Request& request, const Need& need,
              const Cached& copy, core::TimePoint now) {
  using enum Need::Copy;
  if (need.copy == any) return Verdict::yes;
  if (need.copy == validated) return Verdict::no;
  const auto& version = *copy.version;
  if (core::guards_against_change(request.fields) &&
      core::evaluate_conditions(request.fields, version.head.fields) ==
          core::Precondition::failed) {
    return Verdict::no;
  }

  const auto reuse =
      core::judge_reuse(version.freshness, core::RequestDirectives::of(request.fields), now);
  if (reuse == core::Reuse::yes) return Verdict::yes;
  if (need.copy == fresh) return Verdict::no;

  const auto& origins = context.shared.origins;
  const bool is_down = origins.is_down(request.url.origin());
  const bool must_not_ask = need.copy == instead_of_error ||
                            (need.is_source() && origins.pause_left(request) > Duration::zero());
  if (reuse != core::Reuse::while_revalidating &&
      !((is_down || must_not_ask) &&
        may_replace_error(context, request, copy, context.settings.cache.stale_if_unreachable))) {
    return Verdict::no;
  }
  if (must_not_ask) return Verdict::yes;
  return is_down ? Verdict::yes_and_probe : Verdict::yes_and_refresh;
}

Task<> refresh_in_background(const FetchContext& context,
                             [[maybe_unused]] std::shared_ptr<void> lease, Request request,
                             Need::Purpose purpose, Cached stale,
                             [[maybe_unused]] Origins::Permit probe) {
  request.method = "GET";
  request.fields.remove_if(core::is_condition_or_range);
  request.fields.remove("Cache-Control");
  const auto key = request.key();
  // The last refresh may still be downloading.
  const auto arriving = context.cache.look_up_arriving(key, request.fields);
  if (arriving && !arriving->state().has_landed) co_return;
  auto role = context.shared.coalescer.join(key, stale.version->variant.key_for(request.fields),
                                            core::credentials_of(request.fields), nullptr);
  if (!role.leader) co_return;

  const Need need{.purpose = purpose, .copy = Need::Copy::fresh};
  Outcome unreported;
  try {
    auto copy = Candidate::open(context, request, std::move(stale));
    Fetch fetch(context, request, need, std::move(copy), std::move(role.leader));
    co_await fetch.run(unreported);
  } catch (const Problem& problem) {
    log_debug(std::string("a background revalidation failed: ") + problem.what());
  } catch (const NoPeer&) {
    log_debug("a background revalidation found no peer");
  }
}

}  // namespace

bool may_see(const FetchContext& context, const Request& request, const Need& need,
             const core::Version& version) {
  return context.access.permits(request.route(), {version.address}) &&
         !context.is_bypassed(request.url) &&
         (need.earlier_visits == 0 || !core::is_redirect(version.head.status));
}

core::Lookup look_up_in_memory(const FetchContext& context, const Request& request,
                               const Need& need) {
  auto lookup = context.cache.look_up(request.key(), request.fields, need.components);
  if (lookup.held && !may_see(context, request, need, *lookup.held->version)) return {};
  return lookup;
}

std::optional<Obtained> reuse(const FetchContext& context, const Request& request, const Need& need,
                              std::optional<Candidate>& copy, Outcome& outcome) {
  if (!copy) return std::nullopt;
  const auto now = context.clock.now();
  const auto verdict = judge(context, request, need, copy->cached, now);
  if (verdict == Verdict::no) return std::nullopt;

  auto obtained = from_cache(std::move(*copy), now, outcome);
  if (verdict == Verdict::yes) return obtained;
  if (verdict == Verdict::yes_and_probe) {
    obtained.probe = context.shared.origins.begin_probe(request.url.origin());
    if (!obtained.probe) return obtained;
  }
  obtained.needs_refresh = need.is_source();
  if (!need.is_source()) {
    spawn(refresh_in_background(context, context.lease(), request.detached(), need.purpose,
                                obtained.cached, std::move(obtained.probe)));
  }
  return obtained;
}

Problem not_cached() {
  return {problems::not_cached, "No fresh copy is cached, and the request says only-if-cached."};
}

}  // namespace structcache::server
