#pragma once

#include <filesystem>
#include <optional>

#include "xml/read/reader.hpp"

namespace structcache::server {

// A DTD is read into memory whole, so it has a limit of its own.
constexpr std::size_t max_dtd_bytes = 8 << 20;

std::optional<xml::DtdFile> read_dtd_file(const std::filesystem::path& path);

// The DTD that a file refers to by a relative path. Above the file's folder, only what is named
// like a DTD is read.
std::optional<xml::DtdFile> read_neighbouring_dtd(const xml::DtdRequest& dtd);

}  // namespace structcache::server
