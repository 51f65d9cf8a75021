#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "xml/document.hpp"
#include "xml/error.hpp"
#include "xml/limits.hpp"

namespace structcache::xml {

// An external DTD or parameter entity that a document refers to.
struct DtdRequest {
  std::string system_id;  // as written, so usually relative to `base`
  std::string public_id;  // may be empty
  std::string base;       // the location of the file that refers to it
};

// The loader's answer to a DtdRequest.
struct DtdFile {
  std::string bytes;
  std::string location;  // the base of what this file refers to in turn
};

// Gives nullopt where the file cannot be had. What it throws leaves read_document unchanged.
using DtdLoader = std::function<std::optional<DtdFile>(const DtdRequest&)>;

// What is known about a document besides its bytes, and how to read it.
struct ReadOptions {
  std::string content_type;  // the whole Content-Type value; may be empty
  std::string location;      // the document's URL or path: the base of its first DtdRequest
  bool strict = false;       // refuse what would otherwise be repaired
  bool html_is_xml = false;  // try to read an HTML page too, as the caller has no other use for it
  DocumentLimits limits;
  DtdLoader load_dtd;  // without one, external DTDs count as missing
};

// Decompresses, decodes, repairs and parses `bytes`. Opens no file or socket.
// Throws Error with Fault::not_xml, Fault::broken_xml or Fault::document_limit, and
// std::bad_alloc if the machine is out of memory.
std::shared_ptr<const Document> read_document(std::string_view bytes, const ReadOptions& options);

}  // namespace structcache::xml
