#pragma once

#include <stdexcept>

namespace structcache::config {

// A setting that cannot be used. The message names the cause and is fit to show to the user.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace structcache::config
