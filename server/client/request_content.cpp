#include "server/client/request_content.hpp"

#include "server/http/problem.hpp"

namespace structcache::server {

Task<core::Bytes> RequestContent::next() {
  try {
    if (!is_cancelled_) co_return co_await connection_->read_content();
  } catch (const NetError& error) {
    if (error.cause() == NetError::Cause::timed_out) {
      throw Problem(problems::slow_client,
                    "The request's content stalled (limits.client_timeout).");
    }
  }
  throw Problem(problems::bad_request, "The request's content ends early.");
}

void RequestContent::cancel() {
  is_cancelled_ = true;
  connection_->stream().interrupt();
}

}  // namespace structcache::server
