#pragma once

#include <filesystem>
#include <optional>

#include "xml/read/reader.hpp"

namespace structcache::server {

// A DTD is read into memory whole, so it has a limit of its own.
constexpr std::size_t max_dtd_bytes = 8 << 20;

std::optional<xml::DtdFile> read_dtd_file(const std::filesystem::path& path);

// The DTD that a file refers to, if it lies in that file's folder or below.
std::optional<xml::DtdFile> read_neighbouring_dtd(const xml::DtdRequest& dtd);

}  // namespace structcache::server
