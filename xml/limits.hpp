#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <exception>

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
  std::size_t max_decoded_bytes = std::size_t{32} << 20;  // of a paged document, held at a time
  std::size_t min_indexed_nodes = 64;  // of one path in one run; SIZE_MAX for no indexes
  // Past these two, it throws WouldTakeLong. A step is about one node or one byte.
  std::size_t max_steps = SIZE_MAX;
  bool may_load = true;  // decode a page, or build an index
};

// Ends a query that was tried in the hope that it is tiny.
class WouldTakeLong : public std::exception {};

}  // namespace structcache::xml
