#pragma once

#include <tuple>

#include "core/engine/engine.hpp"
#include "server/query/source_history.hpp"
#include "server/work/single_flight.hpp"
#include "server/work/workers.hpp"

namespace structcache::server {

// An XPath, and the document that it is for.
struct QueryTarget {
  core::Url document;
  std::string expression;
  bool is_explicit = false;  // it came in the header, so it cannot be part of an ordinary URL
  std::shared_ptr<const xml::Query> shaped;  // in place of `expression`
};

struct ParsedDocument {
  core::TreeHandle tree;
  bool lacks_dtd_for_now = false;  // so nothing made from it should be kept
  std::size_t size = 0;            // of the bytes that it was read from
  std::shared_ptr<void> charge;    // for the tree, while queries have it in hand
  std::string dtd_is_outside;      // the digest of the scope that kept a file of its DTD out
};

// What the queries of all loops have in common. It outlasts a reload.
struct SharedQueries {
  // The cache key, the content's digest, whether HTML passes for XML, and whether it might.
  using ParseKey = std::tuple<std::string, std::uint64_t, bool, bool>;

  SharedQueries(core::Engine& its_engine, Workers& its_workers, const Clock& clock)
      : engine(its_engine), workers(its_workers), history(clock) {}

  core::Engine& engine;
  Workers& workers;
  SourceHistory history;
  // For a command that shows how much of a large document has been parsed. May be empty.
  std::function<void(std::uint64_t bytes, std::optional<std::uint64_t> length)> note_progress;
  std::atomic<std::uint64_t> parse_count = 0;
  SingleFlight<ParseKey, ParsedDocument> parses;
  SingleFlight<std::pair<core::VersionId, std::string>, core::AnswerHandle> derivations;
};

}  // namespace structcache::server
