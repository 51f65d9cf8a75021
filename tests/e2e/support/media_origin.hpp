#pragma once

#include <atomic>

#include "tests/e2e/support/origin.hpp"

namespace structcache::e2e {

// An origin with a large file at every path. It serves ranges under a strong tag, as static servers
// do.
class MediaOrigin {
 public:
  // Is asked before each 64 KiB with the offset in the file, and may wait. False cuts the reply.
  using Pace = std::function<bool(const Message& request, std::uint64_t offset)>;

  explicit MediaOrigin(std::uint64_t file_size, Pace pace = nullptr);
  MediaOrigin(const MediaOrigin&) = delete;
  ~MediaOrigin() { origin.stop(); }

  // No two versions, and no two places in one, look alike. The bytes cannot be packed.
  static std::string bytes(unsigned version, std::uint64_t offset, std::uint64_t length);

  // Whether the reply's body is, or starts, what its tag and `Content-Range` say.
  static bool holds_right_bytes(const Message& reply);

  std::string url(const std::string& path = "/episode.mp3") const { return origin.url(path); }
  double copies_sent() const { return static_cast<double>(sent) / static_cast<double>(size); }

  const std::uint64_t size;
  std::atomic<unsigned> version = 1;
  std::atomic<std::uint64_t> sent = 0;
  std::atomic<bool> serves_ranges = true;
  Headers caching = {"Cache-Control: max-age=3600"};  // to be set before the first request
  Origin origin;

 private:
  void serve(const Message& request, Socket& socket);

  const Pace pace_;
};

// A `Range` field for so many bytes, or to the end.
std::string range_of(std::uint64_t offset, std::optional<std::uint64_t> length = std::nullopt);

}  // namespace structcache::e2e
