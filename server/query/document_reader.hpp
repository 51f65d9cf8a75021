#pragma once

#include <map>

#include "server/query/document_bytes.hpp"
#include "server/query/shared_queries.hpp"
#include "server/query/source.hpp"
#include "xml/read/reader.hpp"

namespace structcache::server {

// Parses one document on a worker, and brings it the DTDs that it asks for.
class DocumentReader {
 public:
  DocumentReader(CachingClient& client, Workers& workers, const Source& source, Outcome& outcome)
      : settings_(client.context().settings),
        client_(client),
        workers_(workers),
        source_(source),
        outcome_(outcome) {}

  // Throws xml::Error.
  Task<ParsedDocument> read(const DocumentBytes& bytes, bool html_is_xml);

 private:
  struct DtdWanted {
    core::Url url;
  };

  std::optional<xml::DtdFile> load(const xml::DtdRequest& dtd) const;
  Task<std::optional<xml::DtdFile>> fetch(core::Url url);

  const config::Settings& settings_;
  CachingClient& client_;
  Workers& workers_;
  const Source& source_;
  Outcome& outcome_;
  std::map<std::string, std::optional<xml::DtdFile>> fetched_;
  std::size_t fetched_bytes_ = 0;
  bool met_passing_failure_ = false;
};

}  // namespace structcache::server
