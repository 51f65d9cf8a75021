#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "xml/compression/page_source.hpp"
#include "xml/runs/decoded_cache.hpp"
#include "xml/runs/head.hpp"

namespace structcache::xml {

// A longer text makes a paged document.
constexpr std::size_t largest_decoded_document = 8 << 20;

// A parsed document, or what is left of one: a head, and runs that are either all decoded, or else
// are decoded from their pages as queries read them. What it says never changes, so any number of
// threads may query it at once. Copies share everything.
class Document {
 public:
  Document(Head head, std::vector<RunHandle> runs);
  // With null for `pages`, it has only what it has decoded.
  Document(Head head, std::shared_ptr<const PageSource> pages);

  // The heap memory that the document holds. It grows with what queries decode and index.
  std::size_t memory_bytes() const;

  // The size of its text, inflated and in UTF-8.
  std::size_t text_bytes() const { return head_->text_bytes; }

  // The kinds of defect that reading it got past, as distinct tokens such as `bare-ampersand`.
  const std::vector<std::string>& repairs() const { return head_->repairs; }

  // The declarations of its internal and external DTD; empty where it has neither.
  const Dtd& dtd() const { return head_->dtd; }

  const Head& head() const { return *head_; }
  const PathSummary& summary() const { return head_->summary; }
  const RunDirectory& directory() const { return head_->directory; }

  // Whether a query may find something missing.
  bool has_gaps() const;

  // Empty if it is paged.
  std::span<const RunHandle> decoded_runs() const { return runs_; }
  bool is_paged() const { return runs_.empty(); }

  // These four are for a paged one.
  const std::shared_ptr<const PageSource>& pages() const { return pages_; }
  Document with_pages(std::shared_ptr<const PageSource> pages) const;
  Document with_runs(std::vector<RunHandle> runs) const;
  // From its first `layers` pages, or from fewer if the rest are gone. Null if all are, or if they
  // are damaged.
  RunHandle decode(RunId run, std::size_t layers) const;

  DecodedCache& cache() const { return *cache_; }
  // A copy that has yet to decode or index anything.
  Document with_empty_cache() const;

 private:
  std::shared_ptr<const Head> head_;
  std::vector<RunHandle> runs_;
  std::shared_ptr<const PageSource> pages_;
  std::shared_ptr<DecodedCache> cache_ = std::make_shared<DecodedCache>();
  std::size_t fixed_bytes_;
};

using DocumentHandle = std::shared_ptr<const Document>;

}  // namespace structcache::xml
