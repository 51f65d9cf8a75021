#pragma once

#include <string>

#include "xml/dtd/dtd.hpp"
#include "xml/read/reader.hpp"

namespace structcache::xml {

// Reads a DTD that stands in a file of its own, at `options.location`.
// Throws Error with Fault::broken_xml or Fault::document_limit.
Dtd read_dtd(std::string bytes, const ReadOptions& options);

}  // namespace structcache::xml
