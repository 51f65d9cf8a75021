#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "config/values/pattern.hpp"

namespace structcache::config {

// So many in each period, which may all come at once.
struct Rate {
  bool operator==(const Rate&) const = default;

  std::size_t count = 1;
  std::chrono::milliseconds period{1000};
};

// One member of `api.keys`. An empty list restricts nothing.
struct ApiKey {
  std::string name;
  std::string key;         // or else:
  std::string key_sha256;  // in lower-case hexadecimal
  std::vector<UrlPattern> sources;
  std::vector<std::string> views;
  std::optional<Rate> rate;
};

}  // namespace structcache::config
