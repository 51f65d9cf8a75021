#pragma once

#include "core/answers/query_memo.hpp"
#include "core/engine/engine.hpp"
#include "server/query/source.hpp"
#include "server/work/single_flight.hpp"
#include "server/work/workers.hpp"

namespace structcache::server {

// An XPath, and the document that it is for.
struct QueryTarget {
  core::Url document;
  std::string expression;
  bool is_explicit = false;  // it came in the header, so it cannot be part of an ordinary URL
};

struct ParsedDocument {
  core::TreeHandle tree;
  bool lacks_dtd_for_now = false;  // so nothing made from it should be kept
};

// What the queries of all loops have in common.
struct SharedQueries {
  SharedQueries(std::size_t threads, std::size_t max_queued) : workers(threads, max_queued) {}

  Workers workers;
  SingleFlight<core::VersionId, ParsedDocument> parses;
  SingleFlight<std::pair<core::VersionId, std::string>, core::AnswerHandle> derivations;
  Hints not_xml;
};

// Answers one loop's XPath requests.
class Queries {
 public:
  Queries(SharedCache& shared_cache, SharedQueries& shared, Cache& cache);

  // Gives nothing if the source is not XML and the URL should be forwarded as it came.
  Task<std::optional<Reply>> answer(const Request& request, const QueryTarget& target,
                                    Outcome& outcome);

 private:
  // Null, with the problem, if the expression is at fault.
  std::shared_ptr<const xml::Query> parse(const QueryTarget& target,
                                          std::optional<Problem>& problem);
  bool can_answer_here(const Request& source, const Need& need) const;
  // Gives nothing if no peer can be reached.
  Task<std::optional<Reply>> ask_peer(const Request& request, const QueryTarget& target,
                                      const std::optional<core::Question>& question,
                                      Outcome& outcome);
  std::optional<Reply> unless_not_xml(Reply from_peer, const Request& request,
                                      const QueryTarget& target);
  bool is_known_not_xml(const Request& request, const QueryTarget& target) const;
  void remember_not_xml(const Request& request, const QueryTarget& target, bool may_pass_soon);
  bool was_xml(const Source& source, std::span<const std::string_view> made_from_xml) const;

  const config::Settings& settings_;
  const xml::QueryLimits limits_;
  SharedCache& shared_cache_;
  SharedQueries& shared_;
  Cache& cache_;
  core::QueryMemo memo_;
};

}  // namespace structcache::server
