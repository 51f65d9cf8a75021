#pragma once

#include <string>

#include "core/http/message.hpp"
#include "server/http/body_stream.hpp"
#include "server/net/stream.hpp"

namespace structcache::server {

// The status line and the fields, to which more lines and then `end_of_head` are added.
std::string start_head(const core::ResponseHead& response);
constexpr std::string_view end_of_head = "\r\n";

// The line that announces content of this length, or else chunks.
void add_framing(std::string& head, std::optional<std::uint64_t> length);

// Writes the next bytes of some content, after `head` if that is still to go. No bytes end it.
Task<> write_content(Stream& stream, std::string_view head, std::string_view bytes, bool chunked);

}  // namespace structcache::server
