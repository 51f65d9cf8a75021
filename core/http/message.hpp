#pragma once

#include <string>
#include <string_view>

#include "core/http/fields.hpp"

namespace structcache::core {

// The field in which nodes of a cluster tell each other about a message. It never goes further.
constexpr std::string_view peer_field = "Structcache-Note";

struct RequestHead {
  std::string method;
  std::string target;
  Fields fields;
};

struct ResponseHead {
  int status = 200;
  Fields fields;
};

// Whether the method only reads (RFC 9110 §9.2.1).
bool is_safe(std::string_view method);

// Whether sending the request twice does no more than sending it once (RFC 9110 §9.2.2).
bool is_idempotent(std::string_view method);

// Whether the status sends the client to `Location`.
bool is_redirect(int status);

// Whether a response with this status holds the whole of what its URL stands for.
bool is_document_status(int status);

// Whether a response with this status has content, unless it answers HEAD (RFC 9110 §6.4.1).
bool has_content(int status);

// The media type of `Content-Type`, without parameters; empty if there is none.
std::string_view media_type(const Fields& fields);

// Whether the content is labelled as some kind of XML (RFC 7303).
bool has_xml_type(const Fields& fields);

// Whether the field is a checksum of one message's content, and so fits no part of it.
bool is_content_digest(std::string_view name);

// The fields without those that concern one connection only (RFC 9110 §7.6.1), framing included,
// and without those in `except`.
Fields end_to_end(const Fields& fields, std::initializer_list<std::string_view> except = {});

}  // namespace structcache::core
