#include "tests/e2e/support/media_origin.hpp"

#include <random>

#include <fmt/format.h>

namespace structcache::e2e {
namespace {

const std::string& media_noise() {
  static const std::string noise = [] {
    std::minstd_rand random(7);
    std::string bytes(1'000'003, '\0');
    for (auto& byte : bytes) byte = static_cast<char>(random() >> 8);
    return bytes;
  }();
  return noise;
}

}  // namespace

MediaOrigin::MediaOrigin(std::uint64_t file_size, Pace pace)
    : size(file_size), pace_(std::move(pace)) {
  origin.script("*", [this](Message& request, Socket& socket) { serve(request, socket); });
}

std::string MediaOrigin::bytes(unsigned version, std::uint64_t offset, std::uint64_t length) {
  const auto& noise = media_noise();
  std::string part;
  part.reserve(length);
  while (part.size() < length)
    part.append(noise, (offset + part.size() + std::uint64_t{version} * 7919) % noise.size(),
                length - part.size());
  return part;
}

bool MediaOrigin::holds_right_bytes(const Message& reply) {
  const auto offset =
      reply.status() == 206 ? std::stoull(reply.header("Content-Range").substr(6)) : 0;
  return reply.body == bytes(std::stoi(reply.header("ETag").substr(1)), offset, reply.body.size());
}

void MediaOrigin::serve(const Message& request, Socket& socket) {
  const unsigned current = version;
  const auto tag = fmt::format("\"{}\"", current);
  auto headers = caching;
  headers.insert(headers.end(), {"ETag: " + tag, "Content-Type: audio/mpeg"});
  if (request.header("If-None-Match") == tag) {
    socket.send(response_text(304, headers));
    return;
  }

  std::uint64_t begin = 0;
  auto end = size;
  const bool is_partial = serves_ranges && request.has("Range") &&
                          (!request.has("If-Range") || request.header("If-Range") == tag);
  if (is_partial) {
    const auto range = request.header("Range").substr(6);
    const auto last = range.substr(range.find('-') + 1);
    if (range.starts_with('-')) {
      begin = size - std::min<std::uint64_t>(size, std::stoull(last));
    } else {
      begin = std::stoull(range);
      if (!last.empty()) end = std::min<std::uint64_t>(size, std::stoull(last) + 1);
    }
    if (begin >= size) {
      socket.send(response_text(416, {fmt::format("Content-Range: bytes */{}", size)}));
      return;
    }
    headers.push_back(fmt::format("Content-Range: bytes {}-{}/{}", begin, end - 1, size));
  }
  headers.push_back(fmt::format("Content-Length: {}", end - begin));
  socket.send(response_text(is_partial ? 206 : 200, headers));

  for (auto at = begin; at < end && request.method() != "HEAD";) {
    const auto part = bytes(current, at, std::min<std::uint64_t>(end - at, 64 << 10));
    if (pace_ && !pace_(request, at)) {
      socket.hang_up();
      return;
    }
    // It is counted first, as its client may look at once.
    sent += part.size();
    if (!socket.send(part)) return;
    at += part.size();
  }
}

std::string range_of(std::uint64_t offset, std::optional<std::uint64_t> length) {
  return fmt::format("Range: bytes={}-{}", offset,
                     length ? std::to_string(offset + *length - 1) : "");
}

}  // namespace structcache::e2e
