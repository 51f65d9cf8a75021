#pragma once

#include "config/settings.hpp"
#include "xml/error.hpp"

namespace structcache::server {

// Why a version cannot be read. It is one of its components, so it lasts as long as that content.
struct Refusal {
  xml::Error error;
  std::uint64_t reading = 0;  // other settings may read it after all
};

inline std::uint64_t refusal_settings(const config::Settings& settings) {
  return settings.xml.max_size * 31 + settings.xml.max_depth * 2 + (settings.xml.strict ? 1 : 0);
}

}  // namespace structcache::server
