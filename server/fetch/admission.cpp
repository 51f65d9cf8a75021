#include "server/fetch/admission.hpp"

#include "core/caching/partial.hpp"
#include "core/caching/storability.hpp"
#include "server/net/pooled.hpp"

namespace structcache::server {
namespace {

using enum MemoryBudget::Urgency;

// Large downloads may use up their half of the memory, and should not stop small ones being stored.
constexpr std::uint64_t largest_small_body = 64 << 10;

// A document is parsed as it arrives, so a larger one need not be held.
constexpr std::uint64_t largest_held_document = 128 << 20;

// One that will not be is held only until the queries that came together have begun their parse.
constexpr std::uint64_t held_start_of_document = 16 << 20;

core::CacheRule cache_rule(const config::UrlRule* rule) {
  return rule ? core::CacheRule{rule->lifetime, rule->revalidate, rule->bypass} : core::CacheRule();
}

bool may_store(const Request& request, const core::ResponseHead& head,
               const core::Freshness& freshness) {
  const auto is_storable = [&](const core::ResponseHead& judged) {
    return core::judge_storability(request.fields, judged, freshness) ==
           core::Storability::storable;
  };
  // A cookie that never reaches the client ties the content to nobody. A redirect's may be needed.
  if (!request.requester.gets_no_cookies || !head.fields.has("Set-Cookie") ||
      core::is_redirect(head.status)) {
    return is_storable(head);
  }
  auto without_cookies = head;
  without_cookies.fields.remove("Set-Cookie");
  return is_storable(without_cookies);
}

// It limits how many downloads go to the disk at once, as each holds a few blocks.
std::optional<Allotment> allot_for_disk(TieredCache& cache) {
  auto reservation = cache.work_memory().take(2 * block_size, optional);
  return reservation ? std::optional(Allotment{std::move(*reservation)}) : std::nullopt;
}

}  // namespace

std::shared_ptr<core::Version> storable_version(const FetchContext& context, const Request& request,
                                                const core::ResponseHead& head,
                                                const UpstreamResponse& response) {
  const auto rule = cache_rule(context.rule_for(request.url));
  if (rule.bypass || !response.peer.may_store) return nullptr;
  core::Version version{.address = response.address.bytes,
                        .digest = response.peer.document_digest,
                        .content_size = response.peer.document_size};

  if (request.shield && !request.query) {
    if (!core::Shield::keeps(head)) return nullptr;
    version.head = {head.status, core::Shield::stored_fields(head)};
    version.freshness = request.shield->freshness_of(head, response.trip);
  } else {
    if (core::forbids_sharing(head.fields)) return nullptr;
    version.freshness = core::Freshness::of(head, response.trip, rule);
    if (!may_store(request, head, version.freshness)) return nullptr;
    // The peer has counted the interval in.
    if (request.shield) request.shield->allow_stale(version.freshness);
    version.head = {head.status, core::shareable_fields(head.fields)};
    version.variant = core::Variant::of(request.fields, head.fields);
  }
  return std::make_shared<core::Version>(std::move(version));
}

std::optional<Room> find_room(const FetchContext& context, const ComingBody& coming) {
  const auto& settings = context.settings;
  const auto& length = coming.length;
  auto file = coming.version != nullptr && coming.may_use_disk
                  ? context.cache.new_file(coming.key, length)
                  : nullptr;
  const auto room = [&](Body::Retention retention, Allotment allotment) {
    const bool is_resumable = length && coming.version && core::is_resumable(coming.version->head);
    return Room{make_pooled<Body>(length, is_resumable, retention, file), std::move(allotment)};
  };
  constexpr auto in_memory = Body::Retention::memory;
  const auto max_held = std::min<std::uint64_t>(
      {settings.xml.max_size, settings.limits.work_memory / 4, largest_held_document});

  if (!length) {
    return coming.is_document
               ? room(in_memory, {{}, needed, max_held})
               : room(in_memory,
                      {{},
                       optional,
                       std::min(settings.cache.size, settings.cache.max_unsized_object)});
  }
  const bool is_wanted_whole = (coming.is_document || coming.is_gift) && *length <= max_held;
  if (!is_wanted_whole && coming.version == nullptr) return std::nullopt;

  // Without a disk, memory may at least keep some parts of what is too large for it.
  if (is_wanted_whole || (file ? *length : coming.coming_bytes) <= settings.cache.size) {
    auto reservation = context.cache.work_memory().take(
        coming.coming_bytes, *length <= largest_small_body ? needed : optional);
    if (reservation) return room(in_memory, {std::move(*reservation)});
    // An announced length is only a claim, so a document falls back on paying as its bytes arrive.
    if (is_wanted_whole) return room(in_memory, {{}, needed});
  }
  auto allotment = file ? allot_for_disk(context.cache) : std::nullopt;
  if (allotment) return room(Body::Retention::disk, std::move(*allotment));
  if (!coming.is_document || *length > settings.xml.max_size) return std::nullopt;
  return room(in_memory, {{}, needed, std::min(max_held, held_start_of_document)});
}

std::optional<Allotment> find_more_room(const FetchContext& context, Body& body,
                                        std::uint64_t bytes) {
  const auto retention = body.retention();
  if (retention == Body::Retention::memory &&
      body.bytes_in_memory() + bytes <= context.settings.cache.size) {
    if (auto reservation = context.cache.work_memory().take(bytes, optional))
      return Allotment{std::move(*reservation)};
  }
  if (retention == Body::Retention::window || !body.file()) return std::nullopt;
  auto allotment = allot_for_disk(context.cache);
  if (allotment) body.shorten_retention(Body::Retention::disk);
  return allotment;
}

}  // namespace structcache::server
