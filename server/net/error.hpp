#pragma once

#include <stdexcept>
#include <string>

namespace structcache::server {

// A failure of the network or of the peer. The message is a phrase, such as "connection refused".
class NetError : public std::runtime_error {
 public:
  enum class Cause {
    timed_out,
    refused,
    unreachable,
    unknown_name,
    failed_lookup,  // nothing is known about the name
    unknown_authority,
    certificate,  // a fault that no trust would mend
    tls,
    broken,
  };

  NetError(Cause cause, const std::string& message) : std::runtime_error(message), cause_(cause) {}
  Cause cause() const { return cause_; }

 private:
  Cause cause_;
};

}  // namespace structcache::server
