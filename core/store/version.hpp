#pragma once

#include <array>
#include <cstdint>
#include <memory>

#include "core/caching/freshness.hpp"
#include "core/caching/variant.hpp"
#include "core/http/message.hpp"

namespace structcache::core {

// Numbers fetches in the order in which they began, so that a slow old one cannot undo a newer one.
using VersionId = std::uint64_t;

// One response of an origin, without its content. Everything made from that content hangs on it, so
// that one validation refreshes or drops it all. A validation makes a new Version with the same id.
struct Version {
  VersionId id = 0;
  ResponseHead head;
  Variant variant;
  Freshness freshness;
  std::array<std::uint8_t, 16> address{};  // where it came from: a hit obeys the access rules too
  std::uint64_t digest = 0;                // of its content; noted when that is complete
  std::uint64_t content_size = 0;          // likewise
};

using VersionHandle = std::shared_ptr<const Version>;

}  // namespace structcache::core
