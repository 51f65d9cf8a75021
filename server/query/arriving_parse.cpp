#include "server/query/arriving_parse.hpp"

namespace structcache::server {

Task<ParsedDocument> ArrivingParse::lead(Task<ParsedDocument> parsing) {
  try {
    result_ = co_await parsing;
  } catch (...) {
    error_ = std::current_exception();
  }
  {
    const std::scoped_lock lock(mutex_);
    has_ended_ = true;
    waiting_.wake_all();
  }
  co_return co_await follow();
}

Task<ParsedDocument> ArrivingParse::follow() {
  std::optional<Wakeup> ended;
  {
    const std::scoped_lock lock(mutex_);
    if (!has_ended_) ended = waiting_.add();
  }
  if (ended) co_await ended->wait();
  if (error_) std::rethrow_exception(error_);
  co_return result_;
}

}  // namespace structcache::server
