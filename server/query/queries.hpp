#pragma once

#include "server/query/inquiry.hpp"
#include "server/query/page_sharing.hpp"

namespace structcache::server {

class Derivation;

// Answers one loop's XPath requests.
class Queries {
 public:
  // `sharing` is null unless the daemon is a node of a cluster.
  Queries(CachingClient& client, SharedQueries& shared, PageSharing* sharing);

  // The client's conditions and range are applied. Gives nothing if the source is not XML, and the
  // URL is to be taken for an ordinary one.
  Task<std::optional<Reply>> answer(const Request& request, const QueryTarget& target,
                                    Outcome& outcome);

 private:
  // These throw OriginFailure if the source gives no document.
  Task<Reply> ask(const Inquiry& inquiry, Need::Copy copy, Outcome& outcome);
  // Gives nothing if the pages in the cache lack what the query needs.
  Task<std::optional<Reply>> ask_with(const Inquiry& inquiry, Need need, Outcome& outcome);
  Task<std::optional<Reply>> answer_from(const Inquiry& inquiry, const Need& need, Source& source,
                                         Outcome& outcome);
  Task<core::AnswerHandle> derive(const Inquiry& inquiry, Derivation& derivation, Source& source);
  Task<> dispose_of(const Inquiry& inquiry, Source& source);

  // What follows an OriginFailure, for a source that is known as XML and for one that is not.
  Task<Reply> fall_back(const Inquiry& inquiry, OriginFailure failure, Outcome& outcome);
  Task<std::optional<Reply>> forward(const Inquiry& inquiry, OriginFailure failure, Duration began,
                                     Outcome& outcome);

  void hold(const Inquiry& inquiry, const Problem& failure, Duration began);
  // In queries_in_cluster.cpp. Each gives nothing if the query is to go on to its next step.
  Task<std::optional<Reply>> ask_cluster(const Inquiry& inquiry, Need need, Outcome& outcome);
  bool may_hold(const Inquiry& inquiry, const Need& need) const;
  Task<std::optional<Reply>> ask_own_pages(const Inquiry& inquiry, Need need, bool& has_pages,
                                           Outcome& outcome);
  Task<std::optional<Source>> find_stored(const Inquiry& inquiry, Need need, Need::Copy copy,
                                          Outcome& outcome);
  Task<std::optional<Reply>> validate_for_peer(const Inquiry& inquiry, const Need& need,
                                               const StoredVersion& stale, Outcome& outcome);
  std::optional<Reply> confirm_to_peer(const Inquiry& inquiry, const Source& source);

  void start_refresh(const Inquiry& inquiry, Origins::Permit probe);
  Task<> refresh(Request request, QueryTarget target, std::array<std::shared_ptr<void>, 3> held);

  CachingClient& client_;
  const FetchContext& context_;
  SharedQueries& shared_;
  PageSharing* const sharing_;
  const xml::QueryLimits limits_;
  const Reading reading_;
  core::QueryMemo memo_;
};

}  // namespace structcache::server
