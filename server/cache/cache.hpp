#pragma once

#include "server/cache/obtained.hpp"
#include "server/cache/shared_cache.hpp"
#include "server/upstream/upstream.hpp"

namespace structcache::server {

// One loop's way to content: from the store, from another client's fetch, or from the origin.
class Cache {
 public:
  Cache(SharedCache& shared, const Connector& connector, Upstream& upstream)
      : shared_(shared), connector_(connector), upstream_(upstream) {}

  // For a GET or HEAD without content.
  Task<Obtained> obtain(const Request& request, const Need& need, Outcome& outcome);

  // For any other request. Drops what it may have changed (RFC 9111 §4.4).
  Task<Reply> pass(const Request& request, Outcome& outcome);

  // What the store has that this request may see, fresh or not.
  core::Lookup find(const Request& request, const Need& need) const;
  // Whether a miss would go to a peer.
  bool leads_to_peer(const Request& request) const {
    return upstream_.router() != nullptr && upstream_.router()->leads_to_peer(request);
  }

 private:
  void note_write(const Request& request, const core::Url& changed);
  bool may_show(const Request& request, const core::Version& version) const;
  std::optional<Obtained> reuse(const Request& request, core::Lookup& lookup, Outcome& outcome);
  Task<Obtained> obtain_beyond_memory(const Request& request, const Need& need, core::Lookup lookup,
                                      Outcome& outcome);
  Task<Obtained> fetch(const Request& request, const Need& need, core::Lookup lookup,
                       Outcome& outcome);
  bool may_share_fetch(const Request& request, const core::Lookup& lookup) const;
  Task<std::optional<Obtained>> follow(const Request& request, const Landing& landing,
                                       Outcome& outcome);
  Task<> revalidate(Request request, core::Held stale);

  SharedCache& shared_;
  const Connector& connector_;
  Upstream& upstream_;
};

}  // namespace structcache::server
