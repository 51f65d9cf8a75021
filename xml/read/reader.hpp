#pragma once

#include <cstddef>
#include <memory>
#include <string_view>

#include "xml/document.hpp"
#include "xml/error.hpp"
#include "xml/read/read_options.hpp"

namespace structcache::xml {

// Decompresses, decodes, repairs and parses a document as its bytes arrive. It holds a window of
// them, and opens no file or socket. How the bytes are cut into pieces makes no difference, and
// each call may come from another thread.
//
// `feed` and `finish` throw Error with Fault::not_xml, Fault::broken_xml or Fault::document_limit,
// what the DTD loader throws, and std::bad_alloc if the machine is out of memory. The reader is
// then of no more use.
class Reader {
 public:
  explicit Reader(ReadOptions options, const ReadTuning& tuning = {});
  ~Reader();

  void feed(std::string_view bytes);
  std::shared_ptr<const Document> finish(std::string_view last_bytes = {});

  // Whether the document's start has been accepted, and the DTD loader has had its last request.
  bool is_past_prolog() const;

  // Of the text so far, in UTF-8.
  std::size_t text_bytes() const;

  // What it holds now, with the document so far.
  std::size_t memory_bytes() const;

 private:
  class Stages;
  std::unique_ptr<Stages> stages_;
};

// The same for bytes that are all at hand.
std::shared_ptr<const Document> read_document(std::string_view bytes, const ReadOptions& options);

}  // namespace structcache::xml
