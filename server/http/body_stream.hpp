#pragma once

#include <cstdint>
#include <optional>

#include "core/bytes.hpp"
#include "server/net/task.hpp"

namespace structcache::server {

// Content that is still arriving, by whatever protocol.
class BodyStream {
 public:
  virtual ~BodyStream() = default;

  // The length that was announced, if any.
  virtual std::optional<std::uint64_t> length() const = 0;

  // The next bytes, which the caller may keep; none at the end. Throws if the content is cut short.
  virtual Task<core::Bytes> next() = 0;

  // Whether some bytes, or the end, have arrived that `next` has not given yet.
  virtual bool has_news() const = 0;

  // Has a stream that has not been read yet give only this part. False if it cannot.
  virtual bool narrow(std::uint64_t /*offset*/, std::uint64_t /*length*/) { return false; }

  // Makes `next` fail, now and from now on, where it might otherwise wait for ever.
  virtual void cancel() {}
};

}  // namespace structcache::server
