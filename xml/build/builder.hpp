#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "xml/build/run_builder.hpp"
#include "xml/build/summary_builder.hpp"
#include "xml/document.hpp"
#include "xml/limits.hpp"
#include "xml/pages/by_run.hpp"

namespace structcache::xml {

// Where a document is cut, in bytes of its text.
struct Paging {
  // Each run is three times as long as the last, so that the newest items of a feed stand alone.
  std::size_t first_run = 8 << 10;
  std::size_t longest_run = 1 << 20;
  // A larger document is compressed while it is read, and holds only its pages.
  std::size_t largest_decoded = largest_decoded_document;
};

// Makes a document of a reader's events, in one pass. Texts are UTF-8. Throws Error with
// Fault::document_limit.
class Builder {
 public:
  explicit Builder(const DocumentLimits& limits, const Paging& paging = {});

  void start_element(std::string_view name);
  void attribute(std::string_view name, std::string_view value);
  void end_element();
  // Adds to any text just before it.
  void text(std::string_view characters);
  void comment(std::string_view characters);
  void processing_instruction(std::string_view target, std::string_view data);

  // The name of the innermost element that is not closed yet; empty outside the root.
  std::string_view open_element() const { return paths_.summary().name_of(open_.back().path); }
  bool root_is_closed() const { return !root_name_.empty() && open_.size() == 1; }

  std::size_t memory_bytes() const;

  DocumentHandle finish(Dtd dtd, std::size_t text_bytes, std::vector<std::string> repairs);
  // For nodes that were copied from `whole`, which they then answer like.
  DocumentHandle finish_like(const Document& whole);

 private:
  struct OpenElement {
    std::uint64_t serial = 0;
    PathId path = 0;
    RunId run = 0;  // the last that it has a row in
    RowId row = 0;
  };

  PathId path_named(NodeKind kind, std::string_view name) {
    return paths_.named(open_.back().path, open_.back().serial, kind, name);
  }
  RowId add_node(PathId path);
  void add_leaf(PathId path, std::string_view value);
  void extend_value(std::string_view text);
  void count(std::size_t content_bytes);
  void end_run_before_record();
  void end_run();
  void compress_runs();
  DocumentHandle finish(Head head);

  const DocumentLimits limits_;
  const Paging paging_;
  const std::size_t max_value_bytes_;
  SummaryBuilder paths_;
  RunBuilder run_;
  std::vector<OpenElement> open_;
  std::uint64_t serial_ = 1;
  bool is_in_text_ = false;
  std::string root_name_;
  std::string root_namespace_;

  std::size_t content_bytes_ = 0;
  std::size_t bytes_so_far_ = 0;  // roughly, as text
  std::size_t run_begins_ = 0;
  std::size_t run_length_;
  std::size_t record_depth_ = SIZE_MAX;  // the least depth of an element in this run's second half

  RunId run_id_ = 0;
  std::vector<RunEntry> entries_;
  std::vector<RunHandle> decoded_;
  std::shared_ptr<RunPages> pages_;
  std::size_t bytes_of_runs_ = 0;  // without their pages
};

}  // namespace structcache::xml
