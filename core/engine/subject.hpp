#pragma once

#include "core/store/key.hpp"
#include "core/store/version.hpp"

namespace structcache::core {

// One version of a document.
struct Subject {
  KeyView key;
  VersionHandle version;
  double cost = 1;  // of fetching it again
};

}  // namespace structcache::core
