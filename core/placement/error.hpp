#pragma once

#include <stdexcept>

namespace structcache::core::placement {

// A network or problem that cannot be solved. The message names the node or field at fault.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace structcache::core::placement
