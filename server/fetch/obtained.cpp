#include "server/fetch/obtained.hpp"

#include "server/fetch/provenance.hpp"

namespace structcache::server {

std::optional<Candidate> Candidate::open(const FetchContext& context, const Request& request,
                                         Cached cached) {
  auto reader = cached.body ? BodyReader::open(context, request, cached) : nullptr;
  if (cached.body && !reader) return std::nullopt;
  return Candidate{std::move(cached), std::move(reader)};
}

core::ResponseHead head_for_reply(const core::ResponseHead& head) {
  constexpr std::size_t room_for_our_fields = 160;
  core::ResponseHead copy{head.status};
  copy.fields.reserve(head.fields.block().size() + room_for_our_fields);
  copy.fields.add(head.fields);
  return copy;
}

Obtained from_cache(Candidate copy, core::TimePoint now, Outcome& outcome) {
  const auto& version = *copy.cached.version;
  outcome.used_store = true;
  if (outcome.provenance) outcome.provenance->note_server({version.address});
  outcome.age = version.freshness.age(now);
  outcome.time_to_live = version.freshness.time_to_live(now);

  Obtained obtained{head_for_reply(version.head), std::move(copy.cached), std::move(copy.reader)};
  const auto age = std::chrono::floor<std::chrono::seconds>(outcome.age);
  obtained.head.fields.add("Age", std::to_string(age.count()));
  return obtained;
}

bool may_replace_error(const FetchContext& context, const Request& request, const Cached& copy,
                       Duration grace) {
  return context.cache.is_current(request.key(), copy.version->id) &&
         core::may_replace_error(copy.version->freshness,
                                 core::RequestDirectives::of(request.fields), grace,
                                 context.clock.now());
}

}  // namespace structcache::server
