#pragma once

#include <cstdint>

#include "xml/error.hpp"

namespace structcache::server {

// Why a version cannot be read. It is one of its components, so it lasts as long as that content.
struct Refusal {
  xml::Error error;
  std::uint64_t reading = 0;  // other settings may read it after all
};

}  // namespace structcache::server
