#include "xml/nodes/budget.hpp"

#include <algorithm>
#include <ctime>
#include <utility>

#include <fmt/format.h>

#include "xml/error.hpp"
#include "xml/text/size.hpp"

namespace structcache::xml {

namespace {

std::chrono::nanoseconds processor_time() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

}  // namespace

Budget::Budget(const QueryLimits& limits) : limits_(limits) {}

void Budget::check_clock() {
  constexpr std::size_t units_between_checks = 1 << 15;
  units_spent_ += static_cast<std::size_t>(units_granted_ - units_until_check_);
  if (units_spent_ > limits_.max_steps) throw WouldTakeLong();
  units_until_check_ = units_granted_ =
      static_cast<std::ptrdiff_t>(std::min(units_between_checks, limits_.max_steps - units_spent_));

  // Reading that clock is a system call, which would double the time of a small query. So the first
  // stretch is not counted.
  std::chrono::microseconds elapsed{};
  if (std::exchange(has_begun_, true)) {
    const auto now = processor_time();
    if (!start_) start_ = now;
    elapsed = std::chrono::floor<std::chrono::microseconds>(now - *start_);
  }
  if (limits_.supervisor) limits_.supervisor->note_progress(elapsed);
  if (std::chrono::floor<std::chrono::milliseconds>(elapsed) >= limits_.max_time) {
    throw Error(Fault::query_limit,
                fmt::format("the query takes more than {} ms of work; make it more specific",
                            limits_.max_time.count()));
  }
}

void* Budget::do_allocate(std::size_t bytes, std::size_t alignment) {
  if (bytes > limits_.max_working_bytes - bytes_in_use_) {
    throw Error(Fault::query_limit,
                fmt::format("the query needs more than {} of working memory; make it more specific",
                            describe_size(limits_.max_working_bytes)));
  }
  void* memory = std::pmr::new_delete_resource()->allocate(bytes, alignment);
  bytes_in_use_ += bytes;
  return memory;
}

void Budget::do_deallocate(void* memory, std::size_t bytes, std::size_t alignment) {
  std::pmr::new_delete_resource()->deallocate(memory, bytes, alignment);
  bytes_in_use_ -= bytes;
}

}  // namespace structcache::xml
