#include "server/cache/fetch.hpp"

#include "core/caching/storability.hpp"
#include "core/caching/validation.hpp"
#include "server/cache/collect.hpp"
#include "server/cache/provenance.hpp"

namespace structcache::server {
namespace {

bool can_validate(const std::optional<core::Held>& stale) {
  return stale && core::has_validator(stale->version->head.fields);
}

// The errors of RFC 5861 §4.
bool is_server_failure(int status) {
  return status == 500 || status == 502 || status == 503 || status == 504;
}

// Whether the response shows that the URL's content is no longer what was stored.
bool replaces_content(int status) {
  return (status < 400 && status != 206 && status != 304) || status == 404 || status == 410;
}

}  // namespace

bool passes_conditions_on(const Request& request, const std::optional<core::Held>& stale) {
  if (can_validate(stale)) return false;
  return request.fields.has_any(core::is_condition_or_range);
}

Fetch::Fetch(SharedCache& cache, const Request& request, const Need& need,
             std::optional<core::Held> stale, std::unique_ptr<Flights::Lead> lead)
    : cache_(cache),
      request_(request),
      key_(request.key()),
      need_(need),
      stale_(std::move(stale)),
      lead_(std::move(lead)),
      id_(lead_ ? lead_->flight().id() : cache.store.next_version_id()),
      rule_(cache.rule_for(request.url.text())) {}

Task<Obtained> Fetch::run(Upstream& upstream, Outcome& outcome) {
  const bool validates = can_validate(stale_);
  OriginResponse response;
  try {
    if (validates) {
      auto question = request_;
      core::ask_if_modified(question.fields, stale_->version->head.fields);
      response = co_await upstream.send(question);
      if (response.reply.head.status == 304 &&
          core::describes_same_content(response.reply.head.fields, stale_->version->head.fields)) {
        note_response(response, outcome);
        co_return refresh(response, outcome);
      }
    }
    // A 304 about other content leaves us with nothing to send.
    if (!validates || response.reply.head.status == 304) {
      response = co_await upstream.send(request_);
    }
  } catch (const Problem& problem) {
    const bool is_unreachable = is_server_failure(problem.kind().status);
    if (!is_unreachable || !may_use_stale(cache_.settings.cache.stale_if_unreachable)) throw;
    co_return from_store(*stale_, wall_time(), outcome);
  }

  note_response(response, outcome);
  // A peer's own failure says that the origin is out of reach.
  const auto grace = response.advice.is_peers_problem ? cache_.settings.cache.stale_if_unreachable
                                                      : Duration::zero();
  if (is_server_failure(response.reply.head.status) && may_use_stale(grace)) {
    co_return from_store(*stale_, wall_time(), outcome);
  }
  auto obtained = admit(std::move(response), outcome);
  obtained.origin_saw_conditions = !validates;
  co_return obtained;
}

void Fetch::note_response(const OriginResponse& response, Outcome& outcome) const {
  const auto& advice = response.advice;
  outcome.forward_status = response.reply.head.status;
  outcome.peer = advice.peer;
  if (outcome.provenance) outcome.provenance->note_server(response.address);
  if (advice.document_digest == 0) return;
  // What this node has of other content of the document is outdated. A 304 says that this answer
  // is not, so it moves on to the new content first.
  if (outcome.forward_status == 304 && stale_) {
    auto same = *stale_->version;
    same.digest = advice.document_digest;
    cache_.store.refresh(key_, std::make_shared<const core::Version>(std::move(same)));
  }
  const auto& document = request_.url.text();
  if (cache_.store.supersede_document(document, id_, advice.document_digest) && cache_.disk)
    cache_.disk->drop({document});
}

bool Fetch::may_use_stale(Duration grace) const {
  return stale_ &&
         (cache_.store.holds(key_, stale_->version->id) ||
          (cache_.disk != nullptr && cache_.store.is_current(key_, stale_->version->id))) &&
         core::may_replace_error(stale_->version->freshness,
                                 core::RequestDirectives::of(request_.fields), grace, wall_time());
}

Obtained Fetch::refresh(const OriginResponse& response, Outcome& outcome) {
  const auto& old = *stale_->version;
  Obtained obtained;
  obtained.head = {old.head.status,
                   core::merge_update(old.head.fields, response.reply.head.fields)};
  obtained.piece = stale_->piece;
  obtained.version = shareable_version(old.id, obtained.head, response);
  if (obtained.version) {
    cache_.refresh(key_, obtained.version);
    outcome.time_to_live = obtained.version->freshness.time_to_live(response.trip.received);
  } else if (const auto said = core::ResponseDirectives::of(obtained.head.fields);
             said.is_private || said.no_store) {
    cache_.supersede(key_, request_.fields, id_);
  }
  note_sharing(outcome.time_to_live > Duration::zero(), true);
  if (lead_) lead_->flight().land({Landing::Kind::validated});
  lead_.reset();
  return obtained;
}

Obtained Fetch::admit(OriginResponse response, Outcome& outcome) {
  const int status = response.reply.head.status;
  Obtained obtained;
  if (request_.method == "GET") {
    obtained.version = shareable_version(id_, response.reply.head, response);
  }
  obtained.head = std::move(response.reply.head);
  obtained.stream = std::move(response.reply.stream);
  // A copy that was here stays, whoever was chosen.
  response.advice.keeps_in_memory |= stale_.has_value();
  start_download(obtained, response.advice);
  // A download does this when it is complete, as its content may prove to be the same.
  if (!obtained.version && !is_spooling_ && replaces_content(status) &&
      (request_.method == "GET" || stale_)) {
    cache_.supersede(key_, request_.fields, id_);
  }

  const bool is_shared = obtained.version != nullptr;
  outcome.stored =
      is_spooling_ || (is_shared && (response.advice.keeps_in_memory || need_.body_is_filler));
  outcome.time_to_live.reset();
  if (is_shared) {
    outcome.time_to_live = obtained.version->freshness.time_to_live(response.trip.received);
  }
  if (request_.method == "GET" && (is_shared || replaces_content(status))) {
    note_sharing(outcome.time_to_live > Duration::zero(), obtained.stream->length().has_value());
  }
  lead_.reset();
  return obtained;
}

// Puts a download between the origin and the client, if the content is to be kept and can be.
void Fetch::start_download(Obtained& obtained, Advice advice) {
  using enum Allowance::Urgency;
  const bool is_document = need_.whole_document && obtained.head.status / 100 == 2 &&
                           !core::is_event_stream(obtained.head.fields);
  if (!obtained.version && !is_document) return;

  const auto length = core::has_content(obtained.head.status) ? obtained.stream->length() : 0;
  const auto& settings = cache_.settings;
  const auto max_object =
      std::min(settings.cache.size, length ? *length : settings.cache.max_unsized_object);
  const auto max_bytes = is_document ? settings.xml.max_size : max_object;

  // An announced length is only a claim, so a document falls back on paying as its bytes arrive.
  auto memory =
      length && *length <= max_bytes ? cache_.work_memory.take(*length, optional) : nullptr;
  const auto reserved = memory ? length : std::nullopt;
  if (!memory && (is_document || !length)) {
    memory = cache_.work_memory.take(0, is_document ? needed : optional);
  }
  if (!memory) {
    if (obtained.version && cache_.disk && advice.keeps_on_disk && !request_.fragment)
      start_spool(obtained);
    obtained.version = nullptr;
    return;
  }

  const auto download = std::make_shared<Download>(reserved, max_bytes, std::move(memory));
  const auto rest = std::make_shared<std::shared_ptr<BodyStream>>();
  download->add_reader();
  auto source =
      std::exchange(obtained.stream, std::make_unique<DownloadReader>(download, length, rest));
  if (lead_ && obtained.version) {
    lead_->flight().land({Landing::Kind::downloading, obtained.version, download});
  }
  spawn(collect(cache_, {std::move(source), download, rest, key_, request_.fields,
                         is_document && need_.body_is_filler, obtained.version,
                         obtained.version ? std::move(lead_) : nullptr, since_request_, advice}));
}

// Sends content that memory has no room for to the disk, as its client reads it.
void Fetch::start_spool(Obtained& obtained) {
  const auto length = obtained.stream->length();
  if (!length || *length > cache_.settings.cache.disk_size) return;
  // Without an old entry to drop, this would only cancel another client's spool.
  if (stale_) cache_.disk->supersede(key_, request_.fields);
  cache_.store.supersede(key_, request_.fields, id_);
  const auto cost = core::miss_cost(cache_.cost_model, {*length, since_request_.elapsed()});
  obtained.stream = cache_.disk->spool(key_, obtained.version, std::move(obtained.stream), cost);
  is_spooling_ = true;
}

core::VersionHandle Fetch::shareable_version(core::VersionId id, const core::ResponseHead& head,
                                             const OriginResponse& response) const {
  if (rule_.bypass || !response.advice.may_store || core::forbids_sharing(head.fields))
    return nullptr;
  const auto freshness = core::Freshness::of(head, response.trip, rule_);
  if (core::judge_storability(request_.fields, head, freshness) != core::Storability::storable) {
    return nullptr;
  }
  // Validated content is what it was, and from where it was.
  const auto address = id == id_ ? response.address.bytes : stale_->version->address;
  const bool is_new = id == id_ || request_.fragment;
  const auto digest = is_new ? response.advice.document_digest : stale_->version->digest;
  const auto size = is_new ? response.advice.document_size : stale_->version->content_size;
  return std::make_shared<const core::Version>(
      core::Version{id,
                    {head.status, core::shareable_fields(head.fields)},
                    core::Variant::of(request_.fields, head.fields),
                    freshness,
                    address,
                    digest,
                    size});
}

// Content of unknown length may be a stream without end, so it proves nothing yet.
void Fetch::note_sharing(bool is_reusable, bool is_sized) {
  if (is_reusable && is_sized) {
    cache_.unshared_urls.forget(key_);
  } else if (!is_reusable && lead_) {
    cache_.stop_sharing(key_);
  }
}

}  // namespace structcache::server
