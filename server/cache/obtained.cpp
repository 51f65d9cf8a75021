#include "server/cache/obtained.hpp"

#include "server/cache/provenance.hpp"

namespace structcache::server {

Obtained from_store(core::Held held, core::TimePoint now, Outcome& outcome) {
  constexpr std::size_t room_for_our_fields = 160;
  const auto& [status, fields] = held.version->head;
  const auto& freshness = held.version->freshness;
  outcome.used_store = true;
  if (outcome.provenance) outcome.provenance->note_server({held.version->address});
  outcome.age = freshness.age(now);
  outcome.time_to_live = freshness.time_to_live(now);

  Obtained obtained{{status}, std::move(held.version), std::move(held.piece)};
  obtained.head.fields.reserve(fields.block().size() + room_for_our_fields);
  obtained.head.fields.add(fields);
  const auto age = std::chrono::floor<std::chrono::seconds>(freshness.age(now));
  obtained.head.fields.add("Age", std::to_string(age.count()));
  return obtained;
}

}  // namespace structcache::server
