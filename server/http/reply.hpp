#pragma once

#include <memory>

#include "core/http/message.hpp"
#include "server/http/body_stream.hpp"
#include "server/http/problem.hpp"
#include "server/http/wire.hpp"

namespace structcache::server {

// A response on its way to a client. Its fields say nothing of framing or of the connection.
struct Reply {
  core::ResponseHead head;
  core::Bytes body;
  std::shared_ptr<BodyStream> stream;  // instead of `body`
  std::shared_ptr<Wire> tunnel;        // the far end, if the connection is to become a tunnel
};

// A reply that the proxy makes itself, and that no cache should keep.
Reply own_reply(int status, std::string_view content_type = {}, std::string body = {});

// The problem as `application/problem+json` (RFC 9457), with `Proxy-Status` (RFC 9209).
Reply problem_reply(const Problem& problem, std::string_view node);

// `text` as a JSON string of plain ASCII, whatever bytes it holds.
std::string json_string(std::string_view text);

}  // namespace structcache::server
