#pragma once

#include "config/settings.hpp"
#include "xml/read/reader.hpp"

namespace structcache::server {

inline xml::QueryLimits query_limits(const config::Settings& settings) {
  const auto& xpath = settings.xpath;
  return {xpath.max_length, xpath.max_nesting, xpath.max_time, xpath.max_answer};
}

inline xml::ReadOptions read_options(const config::Settings& settings, std::string location) {
  return {.location = std::move(location),
          .strict = settings.xml.strict,
          .limits = {settings.xml.max_size, settings.xml.max_depth}};
}

// The file or URL that `xml.catalogue` gives for a DTD; null if it gives none.
inline const std::string* catalogue_entry(const config::Settings& settings,
                                          const xml::DtdRequest& dtd) {
  const auto& catalogue = settings.xml.catalogue;
  auto found = catalogue.find(dtd.system_id);
  if (found == catalogue.end()) found = catalogue.find(dtd.public_id);
  return found == catalogue.end() ? nullptr : &found->second;
}

}  // namespace structcache::server
