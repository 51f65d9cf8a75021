#include "core/http/message.hpp"

#include <functional>

#include "core/http/syntax.hpp"

namespace structcache::core {

bool is_safe(std::string_view method) {
  return method == "GET" || method == "HEAD" || method == "OPTIONS" || method == "TRACE";
}

bool is_idempotent(std::string_view method) {
  return is_safe(method) || method == "PUT" || method == "DELETE";
}

bool is_redirect(int status) {
  return status == 301 || status == 302 || status == 303 || status == 307 || status == 308;
}

bool is_document_status(int status) {
  return status == 200 || status == 203;
}

bool has_content(int status) {
  return status >= 200 && status != 204 && status != 304;
}

std::string_view media_type(const Fields& fields) {
  return cut(fields.get("Content-Type").value_or(""), ';').first;
}

bool has_xml_type(const Fields& fields) {
  const auto type = media_type(fields);
  return type.size() > 4 && is_one_of(type.substr(type.size() - 4), {"/xml", "+xml"});
}

bool is_content_digest(std::string_view name) {
  return is_one_of(name, {"Content-Digest", "Content-MD5"});
}

Fields end_to_end(const Fields& fields, std::initializer_list<std::string_view> except) {
  constexpr std::size_t room_for_our_fields = 96;
  const auto named = fields.list("Connection");
  const auto is_dropped = [&](std::string_view name) {
    return is_one_of(name, except) ||
           is_one_of(name, {"Connection", "Content-Length", "Keep-Alive", "Proxy-Authenticate",
                            "Proxy-Authentication-Info", "Proxy-Authorization", "Proxy-Connection",
                            "TE", "Trailer", "Transfer-Encoding", "Upgrade", peer_field}) ||
           std::ranges::any_of(named, [&](auto other) { return iequals(name, other); });
  };
  Fields kept;
  kept.reserve(fields.block().size() + room_for_our_fields);
  kept.add_if(fields, std::not_fn(is_dropped));
  return kept;
}

}  // namespace structcache::core
