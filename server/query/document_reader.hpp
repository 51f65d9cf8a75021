#pragma once

#include <map>

#include "server/query/document_bytes.hpp"
#include "server/query/shared_queries.hpp"
#include "server/query/source.hpp"
#include "xml/read/reader.hpp"

namespace structcache::server {

// Parses one document on the workers as its bytes arrive, and brings it the DTDs that it asks for.
class DocumentReader {
 public:
  DocumentReader(CachingClient& client, SharedQueries& shared, const Source& source,
                 Outcome& outcome)
      : settings_(client.context().settings),
        client_(client),
        shared_(shared),
        source_(source),
        outcome_(outcome) {}

  // Up to this size, a document is parsed in one job. The parser waits for as much anyway.
  static constexpr std::size_t first_batch_bytes = xml::ReadTuning().window_bytes;

  // Throws xml::Error, or what `bytes` throws.
  Task<ParsedDocument> read(DocumentBytes& bytes, bool html_is_xml);

  bool lacks_dtd_for_now() const { return met_passing_failure_; }

 private:
  struct DtdWanted {
    core::Url url;
  };

  Task<core::TreeHandle> parse(DocumentBytes& bytes, const xml::ReadOptions& options);
  std::optional<xml::DtdFile> load(const xml::DtdRequest& dtd) const;
  Task<std::optional<xml::DtdFile>> fetch(core::Url url);

  const config::Settings& settings_;
  CachingClient& client_;
  SharedQueries& shared_;
  const Source& source_;
  Outcome& outcome_;
  std::map<std::string, std::optional<xml::DtdFile>> fetched_;
  std::size_t fetched_bytes_ = 0;
  bool met_passing_failure_ = false;
  std::string dtd_is_outside_;
};

}  // namespace structcache::server
