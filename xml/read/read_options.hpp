#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>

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

// Gives nullopt where the file cannot be had. What it throws leaves the reader unchanged.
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

// How a Reader divides its work. Tests shrink it, so that short documents meet every seam.
struct ReadTuning {
  std::size_t window_bytes = 4 << 20;  // of the start, by which a document is judged
  std::size_t block_bytes = 64 << 10;  // that pass through at a time after that
  std::size_t run_bytes = 16 << 10;    // that a parser takes at a time; its tree stays in the cache
  std::size_t max_token_bytes = 128 << 20;
  bool uses_pugixml = true;
};

}  // namespace structcache::xml
