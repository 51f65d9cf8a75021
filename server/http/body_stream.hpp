#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "core/bytes.hpp"
#include "server/net/task.hpp"

namespace structcache::server {

// Content that is still arriving.
class BodyStream {
 public:
  virtual ~BodyStream() = default;

  // The length that was announced, if any.
  virtual std::optional<std::uint64_t> length() const = 0;

  // The next bytes, valid until the next call; none at the end. Throws if the content is cut short.
  virtual Task<std::string_view> next() = 0;

  // Whether some bytes, or the end, have arrived that `next` has not given yet.
  virtual bool has_news() const = 0;

  // All the content so far, from a stream that keeps it.
  virtual core::Bytes kept() const { return {}; }

  // Has a stream that has not been read yet give only this part. False if it cannot.
  virtual bool narrow(std::uint64_t /*offset*/, std::uint64_t /*length*/) { return false; }

  // Makes `next` fail, now and from now on, where it might otherwise wait for ever.
  virtual void cancel() {}
};

}  // namespace structcache::server
