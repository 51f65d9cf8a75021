#pragma once

#include "server/cluster/cluster.hpp"
#include "server/query/page_sharing.hpp"

namespace structcache::server {

// The cluster's side of the queries that this node answers.
class PageOffers final : public PageSharing {
 public:
  explicit PageOffers(Cluster& cluster) : cluster_(cluster), documents_(*cluster.documents) {}

  core::Claim claim(const Request& query, const Source& source, bool has_parsed) override;
  bool make_room_on_disk(const Source& source, const ParsedDocument& parsed,
                         const core::Claim& claim) override;
  void note_evaluated(const Source& source) override;
  void offer_pages(const Request& query, const Source& source,
                   const ParsedDocument& parsed) override;
  std::optional<StoredVersion> stale_pages_of_peer(const Request& query) override;
  std::string confirmation_of(const Source& source) override;
  bool take_confirmation(std::string_view content, const StoredVersion& stale, core::VersionId id,
                         core::TimePoint asked) override;

 private:
  bool may_offer(const Request& query, const Source& source) const;

  Cluster& cluster_;
  Documents& documents_;
};

}  // namespace structcache::server
