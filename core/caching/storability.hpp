#pragma once

#include <string_view>

#include "core/caching/freshness.hpp"
#include "core/http/message.hpp"

namespace structcache::core {

// Whether a response to GET may be stored and shown to other clients, and if not, why not.
enum class Storability {
  storable,
  no_store,        // one side forbids it
  marked_private,  // the origin says that it is one user's
  authorized,      // the request had credentials, and the origin did not allow sharing
  has_cookie,      // cookies are involved, and the origin did not allow sharing
  varies_on_all,   // `Vary: *`
  unfit_status,    // partial, conditional, or not understood
  endless,         // an event stream
  never_reusable,  // no lifetime and no validator
};

// RFC 9111 §3 and §3.5 for a shared cache, with stricter rules for cookies.
Storability judge_storability(const Fields& request, const ResponseHead& response,
                              const Freshness& freshness);

// Whether the response itself says that it is not to be stored. Far cheaper than the whole
// judgement.
bool forbids_sharing(const Fields& response);

// The end-to-end fields of a storable response that other clients may see (RFC 9111 §3.1).
Fields shareable_fields(const Fields& response);

// Whether the response is a stream of server-sent events.
bool is_event_stream(const Fields& response);

}  // namespace structcache::core
