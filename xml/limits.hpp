#pragma once

#include <chrono>
#include <cstddef>

namespace structcache::xml {

struct DocumentLimits {
  std::size_t max_bytes = std::size_t{128} << 20;  // after inflating and expanding entities
  std::size_t max_depth = 1024;
};

struct QueryLimits {
  std::size_t max_length = 4096;
  std::size_t max_nesting = 64;
  std::chrono::milliseconds max_time{2000};  // evaluating and rendering together
  std::size_t max_answer_bytes = std::size_t{64} << 20;
  std::size_t max_working_bytes = std::size_t{256} << 20;  // node sets and strings on the way
};

}  // namespace structcache::xml
