#pragma once

#include <array>
#include <span>

#include "server/fetch/body_reader.hpp"

namespace structcache::server {

// What a request can make use of.
struct Need {
  enum class Purpose {
    object,
    document,  // a successful response gets a body, even if it cannot be stored
    // A query's document. Its response is committed once the caller approves it, a failure of its
    // origin is thrown, and a stale copy is for the caller to refresh.
    source,
  };

  // Which copies will do.
  enum class Copy {
    as_allowed,        // by RFC 9111 and RFC 5861
    fresh,             // for a refresh, which no client waits for
    validated,         // none that the origin has not just confirmed
    instead_of_error,  // nothing is fetched
    any,               // nothing is fetched
  };

  static constexpr std::array<std::string_view, 1> only_body = {core::body_name};

  bool is_source() const { return purpose == Purpose::source; }
  bool may_fetch() const {
    return !is_stored_only && copy != Copy::instead_of_error && copy != Copy::any;
  }

  std::span<const std::string_view> components = only_body;  // best first
  Purpose purpose = Purpose::object;
  Copy copy = Copy::as_allowed;

  // How often a chain of redirects has been at this URL before. A cached redirect would only send
  // it round again.
  std::size_t earlier_visits = 0;

  // If given, a document's pages on disk that were read like this will do, and go before its body.
  std::optional<Reading> pages;
  bool is_stored_only = false;  // as for only-if-cached
};

// Something that the cache has, held so that it stays readable.
struct Candidate {
  // Nothing if its body can no longer be read.
  static std::optional<Candidate> open(const FetchContext& context, const Request& request,
                                       Cached cached);

  Cached cached;
  std::shared_ptr<BodyReader> reader;  // if that has a body of blocks
};

// A response from the cache or from the next hop.
struct Obtained {
  // For one whose component, if any, is the body.
  Reply take_reply() {
    const auto* bytes = cached.component.content.bytes();
    return {std::move(head), bytes ? *bytes : core::Bytes(), reader ? reader : std::move(passing)};
  }

  core::ResponseHead head;  // as this client may see it
  Cached cached;            // its version is null unless what is made from it may be stored
  std::shared_ptr<BodyReader> reader;
  std::shared_ptr<BodyStream> passing;  // instead of all that, if the content passes unstored
  bool origin_saw_conditions = false;
  bool needs_refresh = false;
  Origins::Permit probe;  // if that refresh is to show whether the origin is back
};

// A copy with room for the fields that the proxy adds.
core::ResponseHead head_for_reply(const core::ResponseHead& head);

// The copy as it stands at `now`, noted in `outcome`.
Obtained from_cache(Candidate copy, core::TimePoint now, Outcome& outcome);

// Whether the copy may stand in for a failed fetch. `grace` holds where neither side has said.
bool may_replace_error(const FetchContext& context, const Request& request, const Cached& copy,
                       Duration grace);

}  // namespace structcache::server
