#pragma once

// Storing parts of a response, and joining them (RFC 9111 §3.3, §3.4).

#include <optional>
#include <string_view>

#include "core/http/message.hpp"

namespace structcache::core {

// What `If-Range` can name the content by: a strong tag, or else a date that was a minute old when
// it was sent (RFC 9110 §8.8.2.2, §13.1.5).
std::optional<std::string_view> strong_validator(const Fields& response);

// Whether missing bytes of the response can be asked for.
inline bool is_resumable(const ResponseHead& response) {
  return response.status == 200 && strong_validator(response.fields);
}

// Whether the bytes of two responses surely are those of one representation.
bool is_same_representation(const Fields& a, const Fields& b);

// The head of the 200 that a 206 is a part of.
ResponseHead head_of_whole(const ResponseHead& part);

}  // namespace structcache::core
