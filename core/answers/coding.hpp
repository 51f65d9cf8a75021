#pragma once

#include <string>
#include <string_view>

#include "core/http/fields.hpp"

namespace structcache::core {

// A content coding (RFC 9110 §8.4.1).
enum class Coding { br, zstd, gzip, identity };

// The coding that an `Accept-Encoding` value likes best.
Coding choose_coding(std::string_view accept_encoding);

// As written in `Content-Encoding`.
std::string_view coding_name(Coding coding);

std::string compress(std::string_view text, Coding coding);

// Replaces `body`, and says so in its `fields`, if that saves anything.
void compress_if_smaller(std::string& body, Coding coding, Fields& fields);

}  // namespace structcache::core
