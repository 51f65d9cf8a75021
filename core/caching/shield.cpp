#include "core/caching/shield.hpp"

#include <fmt/format.h>

#include "core/caching/storability.hpp"

namespace structcache::core {

bool Shield::keeps(const ResponseHead& response) {
  return (is_document_status(response.status) || is_redirect(response.status)) &&
         !is_event_stream(response.fields);
}

Fields Shield::stored_fields(const ResponseHead& response) {
  auto fields = shareable_fields(response.fields);
  if (is_redirect(response.status))
    fields.add_if(response.fields, [](auto name) { return iequals(name, "Set-Cookie"); });
  return fields;
}

void Shield::present(Fields& fields, const Freshness& freshness) {
  fields.remove_if([](std::string_view name) {
    return is_one_of(name, {"Cache-Control", "Expires", "Pragma", "Set-Cookie", "Vary"});
  });
  const auto lifetime = std::chrono::floor<std::chrono::seconds>(freshness.lifetime);
  fields.add("Cache-Control", fmt::format("max-age={}", lifetime.count()));
  // A query with credentials is not shielded, so no cache further down may give it this.
  fields.add("Vary", "Authorization");
}

Freshness Shield::freshness_of(const ResponseHead& response, RoundTrip trip) const {
  auto freshness = Freshness::of(response, trip, {.lifetime = Duration::zero()});
  freshness.lifetime = std::max(freshness.lifetime, freshness.initial_age + interval);
  allow_stale(freshness);
  return freshness;
}

void Shield::allow_stale(Freshness& freshness) const {
  freshness.stale_while_revalidate = stale;
  freshness.stale_if_error = stale;
  freshness.never_stale = false;
}

}  // namespace structcache::core
