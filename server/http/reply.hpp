#pragma once

#include <memory>

#include "core/http/message.hpp"
#include "core/http/range.hpp"
#include "server/http/body_stream.hpp"
#include "server/http/http1_connection.hpp"
#include "server/http/problem.hpp"

namespace structcache::server {

// A response on its way to a client. Its fields say nothing of framing or of the connection.
struct Reply {
  // What a 206 holds. Nothing unless that is one range, which its length agrees with.
  std::optional<core::ContentRange> part() const;

  // Of the content, or of what that is a range of. Nothing if it is not known.
  std::optional<std::uint64_t> whole_length() const;

  core::ResponseHead head;
  core::Bytes body;
  std::shared_ptr<BodyStream> stream;       // instead of `body`
  std::shared_ptr<Http1Connection> tunnel;  // the far end, if the connection is to become a tunnel
};

// A reply that the proxy makes itself, and that no cache should keep.
Reply own_reply(int status, std::string_view content_type = {}, std::string body = {});

// The problem as `application/problem+json` (RFC 9457), with `Proxy-Status` (RFC 9209).
Reply problem_reply(const Problem& problem, std::string_view node);

// `text` as a JSON string of plain ASCII, whatever bytes it holds.
std::string json_string(std::string_view text);

}  // namespace structcache::server
