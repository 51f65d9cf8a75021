#pragma once

#include "core/time.hpp"
#include "server/http/problem.hpp"

namespace structcache::server {

// An origin gave nothing that could be used.
class OriginFailure : public Problem {
 public:
  enum class Cause {
    no_answer,     // no response, a broken one, or one that says "not now"
    not_asked,     // it is being left alone for a while
    client_error,  // a 4xx, to a query
    not_xml,       // anything else that is no document, to a query
  };

  OriginFailure(const Problem& problem, Cause cause) : Problem(problem), cause_(cause) {}

  Cause cause() const { return cause_; }

 private:
  Cause cause_;
};

// The `Retry-After` of a problem, rounded up.
inline std::string seconds_text(core::Duration time) {
  return std::to_string(std::chrono::ceil<std::chrono::seconds>(time).count());
}

}  // namespace structcache::server
