#pragma once

// Reading the XML files that a command line names; `-` is standard input. An external DTD comes
// from the catalogue or from beside the file, never from the network. Errors name the file.

#include <memory>
#include <string>

#include "config/settings.hpp"
#include "xml/document.hpp"
#include "xml/dtd/dtd.hpp"

namespace structcache::server {

// The file's bytes as they are. Refuses more than `xml.max_size`.
std::string read_input_bytes(const std::string& path, const config::Settings& settings);

std::shared_ptr<const xml::Document> read_input_document(const std::string& path,
                                                         const config::Settings& settings);

// For a file that holds a DTD and no document.
xml::Dtd read_input_dtd(const std::string& path, const config::Settings& settings);

}  // namespace structcache::server
