#pragma once

#include "server/query/shared_queries.hpp"
#include "server/query/source.hpp"

namespace structcache::server {

// The status with which a peer says that the pages of the node that asks are still current.
constexpr int pages_current_status = 226;

// What a node's queries do for its cluster. Each `query` is the request as it came, from a client
// or a peer. Safe to use from any loop.
class PageSharing {
 public:
  // The terms on which this node keeps the document that it is about to evaluate a query on.
  virtual core::Claim claim(const Request& query, const Source& source, bool has_parsed) = 0;
  // Whether its page file is to be written.
  virtual bool make_room_on_disk(const Source& source, const ParsedDocument& parsed,
                                 const core::Claim& claim) = 0;
  virtual void note_evaluated(const Source& source) = 0;
  // Lets the peer that asks have the pages, should it want them. `parsed` may be empty.
  virtual void offer_pages(const Request& query, const Source& source,
                           const ParsedDocument& parsed) = 0;

  // The stale pages that the peer would rather answer from, if it has any.
  virtual std::optional<StoredVersion> stale_pages_of_peer(const Request& query) = 0;
  // The content of a reply with `pages_current_status`: the versions that `source` has led through.
  virtual std::string confirmation_of(const Source& source) = 0;
  // Takes such content, for a request that began with this id. False if it is not about `stale`.
  virtual bool take_confirmation(std::string_view content, const StoredVersion& stale,
                                 core::VersionId id, core::TimePoint asked) = 0;

 protected:
  ~PageSharing() = default;
};

}  // namespace structcache::server
