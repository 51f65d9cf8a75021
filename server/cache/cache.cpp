#include "server/cache/cache.hpp"

#include "core/caching/validation.hpp"
#include "server/cache/fetch.hpp"
#include "server/cache/recall.hpp"
#include "server/report/log.hpp"

namespace structcache::server {
namespace {

Forward reason_for_fetch(const Request& request, const core::Lookup& lookup) {
  if (lookup.held) {
    const bool is_fresh =
        lookup.held->version->freshness.time_to_live(wall_time()) > Duration::zero();
    return is_fresh ? Forward::request : Forward::stale;
  }
  if (!lookup.sibling) return Forward::uri_miss;
  return lookup.sibling->variant.matches(request.fields) ? Forward::miss : Forward::vary_miss;
}

std::string variant_key(const Request& request, const core::VersionHandle& any_version) {
  return any_version ? any_version->variant.key_for(request.fields) : "";
}

}  // namespace

Task<Obtained> Cache::obtain(const Request& request, const Need& need, Outcome& outcome) {
  using core::placement::Asker;
  if (shared_.placer)
    shared_.placer->count_request(request.key(), request.visit ? Asker::peer : Asker::client);
  auto lookup = find(request, need);
  if (auto stored = reuse(request, lookup, outcome)) co_return std::move(*stored);
  auto obtaining = obtain_beyond_memory(request, need, std::move(lookup), outcome);
  co_return co_await obtaining;
}

Task<Obtained> Cache::obtain_beyond_memory(const Request& request, const Need& need,
                                           core::Lookup lookup, Outcome& outcome) {
  std::shared_ptr<BodyStream> from_file;
  if (!lookup.held && shared_.disk && !request.fragment && shared_.disk->may_have(request.key())) {
    auto recalled = co_await recall(shared_, request, need);
    if (recalled && may_show(request, *recalled->held.version)) {
      outcome.used_disk = true;
      lookup.held = std::move(recalled->held);
      from_file = std::move(recalled->stream);
    }
    if (auto stored = reuse(request, lookup, outcome)) {
      stored->stream = std::move(from_file);
      co_return std::move(*stored);
    }
  }
  if (core::RequestDirectives::of(request.fields).only_if_cached) {
    throw Problem(problems::not_cached,
                  "No fresh copy is cached, and the request says only-if-cached.");
  }
  if (!from_file) {
    auto fetching = fetch(request, need, std::move(lookup), outcome);
    co_return co_await fetching;
  }

  // A file has one reader, so its validation is not shared.
  outcome.note_forward(reason_for_fetch(request, lookup));
  Fetch own(shared_, request, need, std::move(lookup.held), nullptr);
  auto obtained = co_await own.run(upstream_, outcome);
  if (!obtained.stream) obtained.stream = std::move(from_file);
  co_return obtained;
}

Task<Reply> Cache::pass(const Request& request, Outcome& outcome) {
  const bool is_read = request.method == "GET" || request.method == "HEAD";
  outcome.note_forward(is_read ? Forward::bypass : Forward::method);
  auto response = co_await upstream_.send(request);
  const auto& head = response.reply.head;
  outcome.forward_status = head.status;
  outcome.peer = response.advice.peer;

  if (!core::is_safe(request.method) && head.status < 400) {
    note_write(request, request.url);
    for (const auto* name : {"Location", "Content-Location"}) {
      const auto url = request.url.resolve(head.fields.get(name).value_or(""));
      if (url && url->origin() == request.url.origin() && url->text() != request.url.text())
        note_write(request, *url);
    }
  }
  co_return std::move(response.reply);
}

void Cache::note_write(const Request& request, const core::Url& changed) {
  shared_.invalidate(changed.text());
  if (auto* router = upstream_.router()) router->note_write(request, changed);
}

core::Lookup Cache::find(const Request& request, const Need& need) const {
  auto lookup = shared_.store.find(request.key(), request.fields, need.pieces);
  if (lookup.held && !may_show(request, *lookup.held->version)) {
    return {};
  }
  return lookup;
}

// The rules may be newer than the entry.
bool Cache::may_show(const Request& request, const core::Version& version) const {
  return connector_.permits(request.route(), {version.address}) &&
         !shared_.rule_for(request.url.text()).bypass;
}

std::optional<Obtained> Cache::reuse(const Request& request, core::Lookup& lookup,
                                     Outcome& outcome) {
  if (!lookup.held) return std::nullopt;
  const auto now = wall_time();
  const auto verdict = core::judge_reuse(lookup.held->version->freshness,
                                         core::RequestDirectives::of(request.fields), now);
  if (verdict == core::Reuse::while_revalidating) {
    spawn(revalidate(request, *lookup.held));
  } else if (verdict != core::Reuse::yes) {
    return std::nullopt;
  }
  return from_store(std::move(*lookup.held), now, outcome);
}

Task<Obtained> Cache::fetch(const Request& request, const Need& need, core::Lookup lookup,
                            Outcome& outcome) {
  const bool is_bypassed = shared_.rule_for(request.url.text()).bypass;
  const auto reason = is_bypassed ? Forward::bypass : reason_for_fetch(request, lookup);
  auto example = lookup.held ? lookup.held->version : lookup.sibling;

  // The first shared fetch may show that the URL has variants. Then those who need the same one
  // share a second. Nobody waits a third time.
  Flights::Seat seat;
  for (int round = 0; round < 2 && !is_bypassed && may_share_fetch(request, lookup); ++round) {
    seat = shared_.flights.board(request.key(), variant_key(request, example));
    Landing landing;
    if (seat.follow) {
      outcome.note_forward(reason);
      outcome.collapsed = true;
      landing = co_await shared_.flights.await_landing(*seat.follow,
                                                       shared_.settings.cache.shared_fetch_wait);
      auto following = follow(request, landing, outcome);
      if (auto shared = co_await following) co_return std::move(*shared);
    }
    // Even a leader looks again: another fetch may have ended since its first look.
    if (seat.follow || !lookup.held) lookup = find(request, need);
    if (auto stored = reuse(request, lookup, outcome)) co_return std::move(*stored);
    if (!landing.version || landing.version->variant.matches(request.fields)) break;
    example = landing.version;
  }

  outcome.note_forward(reason);
  outcome.collapsed = false;
  Fetch own(shared_, request, need, std::move(lookup.held), std::move(seat.lead));
  co_return co_await own.run(upstream_, outcome);
}

bool Cache::may_share_fetch(const Request& request, const core::Lookup& lookup) const {
  const auto directives = core::RequestDirectives::of(request.fields);
  return request.method == "GET" && !directives.no_cache && !directives.no_store &&
         directives.max_age != Duration::zero() && !passes_conditions_on(request, lookup.held) &&
         !shared_.unshared_urls.has(request.key(), wall_time());
}

// Another client's response is used under just the rules that a stored one is.
Task<std::optional<Obtained>> Cache::follow(const Request& request, const Landing& landing,
                                            Outcome& outcome) {
  if (landing.kind != Landing::Kind::downloading) co_return std::nullopt;
  const auto& version = *landing.version;
  const auto patience = shared_.settings.cache.shared_fetch_wait;
  const auto directives = core::RequestDirectives::of(request.fields);
  if (!version.variant.matches(request.fields) ||
      core::judge_reuse(version.freshness, directives, wall_time()) != core::Reuse::yes ||
      !connector_.permits(request.route(), {version.address}) ||
      !landing.download->add_reader(patience)) {
    co_return std::nullopt;
  }
  auto reader = std::make_unique<DownloadReader>(landing.download, landing.download->length());
  // Content of unknown length may yet prove too large, and then only its first reader can go on.
  if (!landing.download->length()) {
    const bool is_complete = co_await landing.download->completes_within(patience);
    if (!is_complete) {
      shared_.stop_sharing(request.key());
      co_return std::nullopt;
    }
  }
  auto obtained = from_store({landing.version}, wall_time(), outcome);
  obtained.stream = std::move(reader);
  co_return obtained;
}

Task<> Cache::revalidate(Request request, core::Held stale) {
  const auto lease = upstream_.lease();
  auto seat = shared_.flights.board(request.key(), variant_key(request, stale.version));
  if (!seat.lead) co_return;
  request.method = "GET";
  request.interims = nullptr;
  request.visit = nullptr;
  request.fields.remove_if(core::is_condition_or_range);

  const Need need;
  Outcome unreported;
  try {
    Fetch background(shared_, request, need, std::move(stale), std::move(seat.lead));
    const auto obtained = co_await background.run(upstream_, unreported);
    // A download goes on only while somebody reads it.
    for (bool more = obtained.version && obtained.stream; more;) {
      const auto bytes = co_await obtained.stream->next();
      more = !bytes.empty() && !obtained.stream->kept().empty();
    }
  } catch (const Problem& problem) {
    log_debug(std::string("a background revalidation failed: ") + problem.what());
  } catch (const NoPeer&) {
    log_debug("a background revalidation found no peer");
  }
}

}  // namespace structcache::server
