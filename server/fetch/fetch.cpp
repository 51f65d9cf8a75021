#include "server/fetch/fetch.hpp"

#include <fmt/format.h>

#include "core/caching/partial.hpp"
#include "core/caching/storability.hpp"
#include "core/caching/validation.hpp"
#include "server/fetch/provenance.hpp"
#include "server/fetch/sliced_stream.hpp"

namespace structcache::server {
namespace {

constexpr Duration remember_unshareable = std::chrono::minutes(2);

// Feed readers may poll as seldom as that.
constexpr Duration remember_passed_validation = std::chrono::days(1);

bool can_validate(const std::optional<Candidate>& copy) {
  return copy && core::has_validator(copy->cached.version->head.fields);
}

// The errors of RFC 5861 §4.
bool is_server_failure(int status) {
  return status == 500 || status == 502 || status == 503 || status == 504;
}

// A peer's way to say so, which is no response of the origin's.
bool peer_has_no_document(const Request& request, int status) {
  return request.query && status == no_document_status;
}

// Whether the response shows that the URL's content is no longer what was stored.
bool replaces_content(int status) {
  return (status < 400 && status != 206 && status != 304) || status == 404 || status == 410;
}

bool can_serve_others(const core::Version& version, core::TimePoint now) {
  const auto& freshness = version.freshness;
  return freshness.time_to_live(now) + freshness.stale_while_revalidate > Duration::zero() ||
         core::has_validator(version.head.fields);
}

}  // namespace

void respect_pause(const Origins& origins, const Request& request) {
  const auto left = origins.pause_left(request);
  if (left <= Duration::zero()) return;
  const auto seconds = seconds_text(left);
  throw OriginFailure(
      {problems::origin_busy,
       fmt::format("The source's origin has asked not to be contacted for another {} s.", seconds),
       {{"Retry-After", seconds}}},
      OriginFailure::Cause::not_asked);
}

Fetch::Fetch(const FetchContext& context, const Request& request, const Need& need,
             std::optional<Candidate> copy, std::unique_ptr<Coalescer::Leader> leader)
    : context_(context),
      request_(request),
      key_(request.key()),
      need_(need),
      copy_(std::move(copy)),
      leader_(std::move(leader)),
      id_(leader_ ? leader_->id() : context.cache.next_version_id()),
      passes_conditions_(passes_conditions_on(context, request, copy_)) {}

bool Fetch::passes_conditions_on(const FetchContext& context, const Request& request,
                                 const std::optional<Candidate>& copy) {
  if (!request.fields.has_any(core::is_condition)) return false;
  if (core::guards_against_change(request.fields)) return true;
  // If only 304s pass, nothing is ever stored. So the second such request fetches the content.
  return !can_validate(copy) &&
         !(request.method == "GET" &&
           context.shared.only_validated.has(request.key().text(), context.clock.now()));
}

Task<Obtained> Fetch::run(Outcome& outcome) {
  const bool may_be_stale = copy_ && need_.copy != Need::Copy::fresh;
  const auto usual_grace = context_.settings.cache.stale_if_unreachable;
  try {
    const bool validates = can_validate(copy_) && !passes_conditions_;
    auto response = co_await ask(validates, true);
    note_response(response, outcome);
    if (validates && confirms_copy(response)) co_return refresh(response, outcome);
    // A 304 about other content leaves us with nothing to send.
    if (validates && response.reply.head.status == 304) {
      response = co_await ask(false, true);
      note_response(response, outcome);
    }

    // A peer's own failure says that the origin is out of reach. A peer that finds no document has
    // failed too, if there was an answer before.
    const int status = response.reply.head.status;
    const bool is_unreachable = response.peer.is_own_problem || request_.query;
    if (may_be_stale && (is_server_failure(status) || peer_has_no_document(request_, status)) &&
        may_replace_error(context_, request_, copy_->cached,
                          is_unreachable ? usual_grace : Duration::zero())) {
      if (leader_) leader_->report({FetchResult::Kind::unshared});
      co_return from_cache(std::move(*copy_), context_.clock.now(), outcome);
    }

    auto obtained = admit(response, outcome);
    if (!obtained) {
      response = co_await ask(false, false);
      note_response(response, outcome);
      obtained = admit(response, outcome);
    }
    co_return std::move(*obtained);
  } catch (const OriginFailure& failure) {
    if (leader_) leader_->report({.kind = FetchResult::Kind::failed, .failure = failure});
    if (!may_be_stale || !is_server_failure(failure.kind().status) ||
        !may_replace_error(context_, request_, copy_->cached, usual_grace)) {
      throw;
    }
  }
  co_return from_cache(std::move(*copy_), context_.clock.now(), outcome);
}

Task<UpstreamResponse> Fetch::ask(bool validates, bool widens) {
  const auto& fields = request_.fields;
  const auto range = request_.method == "GET" && fields.has("Range")
                         ? core::RangeSpec::parse(fields.joined("Range"))
                         : std::nullopt;
  // Whole blocks can be kept, and more bytes are no use where nothing will be.
  const auto wide_range = range ? range->aligned_to(block_size).text() : "";
  is_widened_ = widens && range && wide_range != range->text() && !fields.has("Authorization") &&
                !context_.is_bypassed(request_.url) &&
                !context_.shared.unshareable.has(key_.text(), context_.clock.now());
  const bool drops_conditions = !passes_conditions_ && fields.has_any(core::is_condition);
  if (!validates && !is_widened_ && !drops_conditions) co_return co_await send(request_);

  auto question = request_;
  if (drops_conditions) question.fields.remove_if(core::is_condition);
  if (validates) core::ask_if_modified(question.fields, copy_->cached.version->head.fields);
  if (is_widened_) question.fields.set("Range", wide_range);
  co_return co_await send(question);
}

Task<UpstreamResponse> Fetch::send(const Request& question) {
  auto& origins = context_.shared.origins;
  const auto origin = request_.url.origin();
  if (request_.shield && need_.is_source() && !turn_) {
    turn_ = co_await origins.take_turn(std::string(origin), need_.copy != Need::Copy::fresh);
    respect_pause(origins, request_);
  }
  try {
    co_return co_await context_.upstream.send(question);
  } catch (const Problem& problem) {
    if (problem.kind().status < 500 || problem.kind() == problems::overloaded) throw;
    if (is_timeout(problem.kind())) {
      origins.note_timeout(origin);
    } else {
      origins.note_sign_of_life(origin);
    }
    throw OriginFailure(problem, OriginFailure::Cause::no_answer);
  }
}

void note_responder(const FetchContext& context, const Request& request,
                    const UpstreamResponse& response, Outcome& outcome) {
  outcome.forward_status = response.reply.head.status;
  outcome.peer = response.peer.name;
  if (outcome.provenance) outcome.provenance->note_server(response.address);
  if (response.peer.is_own_problem && outcome.forward_status == problems::response_timeout.status) {
    context.shared.origins.note_timeout(request.url.origin());
  } else {
    context.shared.origins.note_sign_of_life(request.url.origin());
  }
}

void Fetch::note_response(const UpstreamResponse& response, Outcome& outcome) {
  const int status = response.reply.head.status;
  note_responder(context_, request_, response, outcome);
  if (need_.is_source() && (status >= 500 || status == 429)) refuse_failed_source(response);

  const auto digest = response.peer.document_digest;
  if (digest == 0) return;
  // What this node has of other content of the document is outdated. A 304 says that this answer
  // is not, so it moves on to the new content first.
  if (status == 304 && copy_) {
    auto same = *copy_->cached.version;
    same.digest = digest;
    context_.cache.refresh(key_, std::make_shared<const core::Version>(std::move(same)));
  }
  context_.cache.supersede_document(key_.document(), id_, digest);
}

void Fetch::refuse_failed_source(const UpstreamResponse& response) const {
  const auto& [status, fields] = response.reply.head;
  const auto pause =
      std::min(core::retry_after(fields, context_.clock.now()), Origins::longest_pause);
  context_.shared.origins.pause(request_, pause);
  core::Fields advice;
  if (pause > Duration::zero()) advice.add("Retry-After", seconds_text(pause));
  const bool is_busy = status == 429 || pause > Duration::zero();
  throw OriginFailure({is_busy ? problems::origin_busy : problems::bad_document,
                       fmt::format("The source answered {} {}, so there is no document to query.",
                                   status, reason_phrase(status)),
                       std::move(advice)},
                      OriginFailure::Cause::no_answer);
}

bool Fetch::confirms_copy(const UpstreamResponse& response) const {
  const auto& [status, fields] = response.reply.head;
  const auto& stored = *copy_->cached.version;
  if (status == 304) return core::describes_same_content(fields, stored.head.fields);
  // Some origins look at a range first. One block must not replace many of the same content.
  const auto part = response.reply.part();
  return part && part->span.size() < part->whole_length && stored.head.status == 200 &&
         part->whole_length == stored.content_size &&
         core::is_same_representation(fields, stored.head.fields);
}

Obtained Fetch::refresh(const UpstreamResponse& response, Outcome& outcome) {
  const auto old = copy_->cached.version;
  const auto& update = response.reply.head;
  Obtained obtained{{old->head.status,
                     core::merge_update(old->head.fields, update.status == 206
                                                              ? core::head_of_whole(update).fields
                                                              : update.fields)},
                    std::move(copy_->cached),
                    std::move(copy_->reader)};
  const auto version = storable_version(context_, request_, obtained.head, response);
  if (version) {
    // Validated content is what it was, and from where it was.
    version->id = old->id;
    version->address = old->address;
    if (!request_.query) {
      version->digest = old->digest;
      version->content_size = old->content_size;
    }
    context_.cache.refresh(key_, version);
    outcome.time_to_live = version->freshness.time_to_live(response.trip.received);
  } else if (core::forbids_sharing(obtained.head.fields)) {
    context_.cache.supersede(key_, request_.fields, id_);
  }
  obtained.cached.version = version;
  report(obtained, old->head.status);
  return obtained;
}

std::optional<Obtained> Fetch::admit(UpstreamResponse& response, Outcome& outcome) {
  const auto& head = response.reply.head;
  const int status = head.status;
  const auto part = response.reply.part();
  Obtained obtained{part ? core::head_of_whole(head) : head_for_reply(head)};
  obtained.origin_saw_conditions = passes_conditions_;

  if (request_.method == "GET" && !peer_has_no_document(request_, status)) {
    if (const auto version = storable_version(context_, request_, obtained.head, response)) {
      version->id = id_;
      obtained.cached.version = version;
    }
  }
  // A copy that was here stays, whoever was chosen.
  if (copy_ && !need_.is_source()) response.advice.in_memory = response.advice.on_disk = true;
  const bool is_usable =
      start_storing(obtained, response, part) || pass_on(obtained, response, part);

  const auto& version = obtained.cached.version;
  outcome.stored = version && (response.advice.in_memory || need_.is_source() ||
                               obtained.cached.body->retention() == Body::Retention::disk);
  outcome.time_to_live.reset();
  if (version) outcome.time_to_live = version->freshness.time_to_live(response.trip.received);
  report(obtained, status);
  return is_usable ? std::optional(std::move(obtained)) : std::nullopt;
}

// Puts a body between the origin and the client, if the content is to be kept and can be.
bool Fetch::start_storing(Obtained& obtained, UpstreamResponse& response,
                          const std::optional<core::ContentRange>& part) {
  const auto& head = obtained.head;
  auto& version = obtained.cached.version;
  const bool is_document = need_.purpose != Need::Purpose::object &&
                           core::is_document_status(head.status) &&
                           !core::is_event_stream(head.fields);
  if (!version && !is_document) return false;

  auto length = core::has_content(head.status) ? response.reply.stream->length() : 0;
  core::ByteSpan span{0, length.value_or(Body::unknown_end)};
  if (part) {
    length = part->whole_length;
    span = {(part->span.begin + block_size - 1) / block_size * block_size, part->span.end};
    const bool is_whole = part->span.size() == length;
    if (!version || span.begin >= span.end || (!is_whole && !core::is_resumable(version->head)))
      return false;
  }
  auto room = find_room(context_, {key_, version.get(), length, span.size(), is_document,
                                   response.advice.on_disk, response.advice.is_gift});
  if (!room) return false;
  if (context_.placement && version && response.advice.on_disk && !request_.query &&
      !need_.is_source())
    context_.placement->expect_on_disk(key_, *version, part ? span.size() : length,
                                       response.advice.miss_cost);

  auto claim = room->body->claim(span, context_.clock.steady());
  const bool ignores_ranges =
      !part && request_.fields.has("Range") && !request_.fields.has("If-Range");
  if (ignores_ranges) room->body->forgo_ranges(claim);
  obtained.cached.body = room->body;
  obtained.cached.arrival = context_.cache.announce(
      key_, request_.fields, id_, room->body,
      {response.advice, context_.placement, is_document && need_.is_source()},
      {.version = version, .is_approved = !need_.is_source()});
  obtained.reader = BodyReader::open(context_, request_, obtained.cached);

  // Its client may want none of it, or come back for the next range.
  const bool needs_no_reader = need_.copy == Need::Copy::fresh || ignores_ranges ||
                               (!passes_conditions_ && request_.fields.has_any(core::is_condition));
  start_download(context_,
                 {obtained.cached.arrival, std::move(claim), std::move(response.reply.stream),
                  part ? part->span.begin : 0, std::move(room->allotment),
                  needs_no_reader && !need_.is_source(), std::move(turn_), since_request_});
  return true;
}

bool Fetch::pass_on(Obtained& obtained, UpstreamResponse& response,
                    const std::optional<core::ContentRange>& part) {
  const int status = response.reply.head.status;
  obtained.cached.version = nullptr;
  obtained.passing = std::move(response.reply.stream);
  if (replaces_content(status) && (request_.method == "GET" || copy_) &&
      !peer_has_no_document(request_, status)) {
    if (need_.is_source()) {
      obtained.cached.arrival =
          context_.cache.announce(key_, request_.fields, id_, nullptr, {}, {.is_approved = false});
    } else {
      context_.cache.supersede(key_, request_.fields, id_);
    }
  }
  if (status != 206) return true;

  obtained.head = std::move(response.reply.head);
  if (!is_widened_) return true;
  if (!part) return false;
  const auto wanted = core::choose_range(request_.fields.joined("Range"), part->whole_length);
  if (wanted.kind != core::RangeChoice::Kind::part || wanted.offset < part->span.begin ||
      wanted.offset >= part->span.end) {
    return false;
  }
  const core::ByteSpan span{wanted.offset, std::min(wanted.offset + wanted.length, part->span.end)};
  if (span == part->span) return true;
  obtained.head.fields.remove_if(core::is_content_digest);
  obtained.head.fields.set("Content-Range", core::ContentRange{span, part->whole_length}.text());
  obtained.passing =
      std::make_shared<SlicedStream>(obtained.passing, span.begin - part->span.begin, span.size());
  return true;
}

// Tells the followers, and notes what later requests for the key should do.
void Fetch::report(const Obtained& obtained, int status) {
  auto& shared = context_.shared;
  const auto now = context_.clock.now();
  const auto& version = obtained.cached.version;
  const auto key = key_.text();

  if (version && can_serve_others(*version, now)) {
    shared.unshareable.forget(key);
  } else if (status == 304) {
    if (request_.method == "GET" && !shared.unshareable.has(key, now) &&
        !request_.fields.has("Authorization") && !core::forbids_sharing(obtained.head.fields)) {
      shared.only_validated.remember(key, now + remember_passed_validation);
    }
  } else if (request_.method == "GET" && (leader_ || is_widened_) &&
             (version || replaces_content(status) || status == 206)) {
    shared.unshareable.remember(key, now + remember_unshareable);
  }
  if (status != 304 && request_.method == "GET") shared.only_validated.forget(key);

  if (!leader_) return;
  leader_->report(version ? FetchResult{FetchResult::Kind::shared, obtained.cached}
                          : FetchResult{FetchResult::Kind::unshared});
}

}  // namespace structcache::server
