#pragma once

#include <chrono>
#include <cstddef>
#include <memory_resource>
#include <optional>
#include <string>

#include "xml/limits.hpp"

namespace structcache::xml {

// The time and working memory of one query. Throws Error with Fault::query_limit when either runs
// out. Containers that grow with the document take their memory from it.
class Budget final : public std::pmr::memory_resource {
 public:
  explicit Budget(const QueryLimits& limits);

  const QueryLimits& limits() const { return limits_; }

  // A unit is about one node or one byte. Units only decide how often the clock is read.
  void spend(std::size_t units = 1) {
    units_until_check_ -= static_cast<std::ptrdiff_t>(units);
    if (units_until_check_ < 0) [[unlikely]] {
      check_clock();
    }
  }

 private:
  void check_clock();

  void* do_allocate(std::size_t bytes, std::size_t alignment) override;
  void do_deallocate(void* memory, std::size_t bytes, std::size_t alignment) override;
  bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }

  QueryLimits limits_;
  bool has_begun_ = false;
  std::optional<std::chrono::nanoseconds> start_;  // in this thread's processor time
  std::ptrdiff_t units_until_check_ = 0;
  std::ptrdiff_t units_granted_ = 0;  // at the last check
  std::size_t units_spent_ = 0;       // until then
  std::size_t bytes_in_use_ = 0;
};

// Room for a string that exists neither in the document nor in the query.
using Scratch = std::pmr::string;

}  // namespace structcache::xml
