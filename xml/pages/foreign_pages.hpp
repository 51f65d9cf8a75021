#pragma once

#include <span>
#include <string>

#include "xml/document.hpp"

// Pages that come from another machine. Each function decodes all of them, and gives null if any is
// damaged, or would take more than `max_bytes` to decode.
namespace structcache::xml {

// The document is whole, and is paged only if a parse would have left it so.
DocumentHandle read_foreign_page_file(std::string bytes, std::size_t max_bytes);
// For the first pages of a row by demand, without a dictionary.
DocumentHandle read_foreign_row(std::span<const Page> pages, std::size_t max_bytes);

}  // namespace structcache::xml
