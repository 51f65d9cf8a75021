#pragma once

// The layout of a large document, and of any on disk: each run has pages of its own, so that a
// query loads only the runs that it reads. Their layers are the shapes, the attributes, the short
// texts and the long texts.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "xml/document.hpp"

namespace structcache::xml {

// Sets the layers of a run whose other facts are known.
void assign_layers(RunEntry& entry, const PathSummary& summary);

// The pages of every run, in memory.
class RunPages final : public PageSource {
 public:
  // Of a paged document. Null if one of its pages is gone.
  static std::shared_ptr<const RunPages> copy_of(const Document& document);

  // Compresses the next run.
  void add(const Run& run, const RunEntry& entry, const PathSummary& summary);
  // Frees what adding needs.
  void finish() { writer_.reset(); }

  std::uint64_t digest() const { return digest_; }

  std::vector<Page> pages(RunId run, std::size_t layers) const override;
  bool is_whole() const override { return true; }
  std::size_t memory_bytes() const override { return memory_bytes_; }

 private:
  void note(const Page& page);

  std::optional<PageWriter> writer_;
  std::vector<std::vector<Page>> rows_;
  std::uint64_t digest_ = 0;
  std::size_t memory_bytes_ = 0;
};

// A whole document in this layout.
struct PagedForm {
  Page head;
  std::shared_ptr<const PageSource> pages;
  std::uint64_t digest = 0;
};

// Compresses the runs only if the document has them decoded.
PagedForm lay_out_by_run(const Document& whole);

// The page with the head of a paged document.
Page head_page_of(const Document& document);

}  // namespace structcache::xml
