#pragma once

#include <chrono>
#include <cstddef>

namespace structcache::xml {

struct DocumentLimits {
  std::size_t max_bytes = std::size_t{2} << 30;  // after inflating and expanding entities
  std::size_t max_depth = 1024;
};

// Is told how much processor time a query has taken, at least every millisecond or so. What it
// throws ends the query.
class QuerySupervisor {
 public:
  virtual void note_progress(std::chrono::microseconds time) const = 0;

 protected:
  ~QuerySupervisor() = default;
};

struct QueryLimits {
  std::size_t max_length = 4096;
  std::size_t max_nesting = 64;
  std::chrono::milliseconds max_time{
      2000};  // of the processor, for evaluating and rendering together
  std::size_t max_answer_bytes = std::size_t{64} << 20;
  std::size_t max_working_bytes = std::size_t{256} << 20;  // node sets and strings on the way
  const QuerySupervisor* supervisor = nullptr;
};

}  // namespace structcache::xml
