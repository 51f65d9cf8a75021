#pragma once

#include "server/query/document_bytes.hpp"
#include "server/query/inquiry.hpp"
#include "server/query/page_sharing.hpp"
#include "xml/error.hpp"

namespace structcache::server {

// Computes one answer, on the workers, from a source that the cache has no such answer for. What
// was fetched for it replaces the cache's copy only once it has proved to be a document.
class Derivation {
 public:
  Derivation(CachingClient& client, SharedQueries& shared, PageSharing* sharing,
             const Inquiry& inquiry, const Need& need, Source& source, Outcome& outcome)
      : client_(client),
        cache_(client.context().cache),
        shared_(shared),
        sharing_(sharing),
        inquiry_(inquiry),
        need_(need),
        source_(source),
        outcome_(outcome) {}

  // Null if the source came as pages, and they lack what the query needs. Throws OriginFailure if
  // the source is no document, or another Problem.
  Task<core::AnswerHandle> answer();
  // Empty unless the answer took a parse.
  const ParsedDocument& parsed() const { return parsed_; }

 private:
  Task<> prepare();
  Task<> refuse(xml::Error error);
  void keep_refusal(const xml::Error& error);
  Task<bool> must_stream();
  Task<> read_start();
  bool inspect_start(std::string_view start);
  bool may_be_unchanged() const;
  void note_landing();
  Task<bool> take_over_components();
  Task<ParsedDocument> parse_arriving();
  Task<ParsedDocument> parse(bool html_is_xml);
  Task<ParsedDocument> read_and_parse(bool html_is_xml);
  Task<bool> take_stored_pages();
  core::AnswerHandle evaluate_if_tiny() const;
  Task<core::AnswerHandle> evaluate();
  Task<core::AnswerHandle> evaluate_on_worker();
  core::Subject subject() const;

  CachingClient& client_;
  TieredCache& cache_;
  SharedQueries& shared_;
  PageSharing* const sharing_;  // null unless the daemon is a node of a cluster
  const Inquiry& inquiry_;
  const Need& need_;
  Source& source_;
  Outcome& outcome_;
  std::optional<DocumentBytes> bytes_;  // once their start has been inspected
  std::uint64_t digest_ = 0;
  ParsedDocument parsed_;
  std::optional<core::Claim> claim_;
  bool has_parsed_ = false;  // itself, so that the engine has yet to see the document
  bool is_html_ = false;
  bool looks_like_xml_ = false;
  bool has_lasting_error_ = false;  // its own parse has failed, and would fail again
};

}  // namespace structcache::server
