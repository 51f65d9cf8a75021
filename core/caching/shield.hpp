#pragma once

// The rules for a source that the proxy reads as one anonymous client, on behalf of all of its own.

#include "core/caching/freshness.hpp"

namespace structcache::core {

struct Shield {
  // Whether the response is a document or leads to one. Nothing that it says keeps it out.
  static bool keeps(const ResponseHead& response);

  // The fields to store. A redirect keeps its cookies, as the next stop may ask for them.
  static Fields stored_fields(const ResponseHead& response);

  // Replaces what the origin says about reuse and about its reader by what holds for clients.
  static void present(Fields& fields, const Freshness& freshness);

  // Fresh for the interval from now, or for the lifetime that the origin states if that is longer.
  Freshness freshness_of(const ResponseHead& response, RoundTrip trip) const;

  // Lets a response be used past its lifetime, while it is fetched again and while that fails.
  void allow_stale(Freshness& freshness) const;

  Duration interval{};
  Duration stale{};
};

}  // namespace structcache::core
