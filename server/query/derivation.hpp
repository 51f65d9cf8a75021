#pragma once

#include "server/query/queries.hpp"

namespace structcache::server {

// Computes one answer, on the workers, from a source that the store has no such answer for.
// Failures are Problems.
class Derivation {
 public:
  Derivation(SharedCache& shared_cache, SharedQueries& shared, Cache& cache, Source& source,
             const QueryTarget& target, Outcome& outcome, Stopwatch since_request)
      : shared_cache_(shared_cache),
        shared_(shared),
        cache_(cache),
        source_(source),
        target_(target),
        outcome_(outcome),
        since_request_(since_request) {}

  // Downloads and parses the source, if it came as a body. False if it is not XML.
  Task<bool> prepare();

  // Null if the source came as parts, and they lack what the query needs.
  Task<core::AnswerHandle> answer(const core::Question& question);

 private:
  Task<ParsedDocument> read_body();
  Task<ParsedDocument> parse(core::Bytes bytes, bool html_is_xml);
  Task<core::AnswerHandle> evaluate(const core::Question& question);

  SharedCache& shared_cache_;
  SharedQueries& shared_;
  Cache& cache_;
  Source& source_;
  const QueryTarget& target_;
  Outcome& outcome_;
  Stopwatch since_request_;
  core::TreeHandle whole_;
  bool has_parsed_ = false;  // itself, so that the engine has yet to see the document
};

}  // namespace structcache::server
