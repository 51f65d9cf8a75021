#pragma once

// A document's pages in one self-contained file, of which a query reads only what it needs.
//
//   file  = "scpages" version  size checksum  table  page*
//   table = the head page as a text, then a size and a checksum for each page of each run
//
// The first size and checksum are the table's.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "xml/document.hpp"

namespace structcache::xml {

// Gives the file's bytes in order. Compresses the runs unless the document is paged.
void write_page_file(const Document& whole, const std::function<void(std::string_view)>& write);

// Gives nothing if those bytes cannot be had. Any thread may call it.
using ReadAt = std::function<std::optional<std::string>(std::uint64_t offset, std::size_t size)>;

// Reads only the table. Null if that is damaged, or of another version. A page that proves damaged
// later is a gap.
std::shared_ptr<const Document> open_page_file(ReadAt read_at,
                                               std::size_t max_head_bytes = SIZE_MAX);

}  // namespace structcache::xml
