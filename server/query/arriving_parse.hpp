#pragma once

#include <exception>
#include <mutex>

#include "server/query/shared_queries.hpp"

namespace structcache::server {

// The parse of a body that is still arriving. Queries on any loop may wait for it, even after the
// start of that body has gone. It keeps its result for as long as one of them holds it.
class ArrivingParse {
 public:
  // For the one query that does the work.
  Task<ParsedDocument> lead(Task<ParsedDocument> parsing);

  // Ends as that does.
  Task<ParsedDocument> follow();

 private:
  std::mutex mutex_;
  bool has_ended_ = false;
  ParsedDocument result_;
  std::exception_ptr error_;
  WaitList waiting_;
};

}  // namespace structcache::server
