#include "server/report/access_record.hpp"

#include <fmt/format.h>

#include "server/http/reply.hpp"

namespace structcache::server {
namespace {

std::string_view squid_result_code(const AccessRecord& record) {
  if (record.cache == "hit" || record.cache == "derived") {
    return record.status == 304 ? "TCP_IMS_HIT" : "TCP_HIT";
  }
  if (record.cache == "local") {
    return record.status == 403 || record.status == 407 ? "TCP_DENIED" : "NONE_NONE";
  }
  if (record.method == "CONNECT") return "TCP_TUNNEL";
  if (record.cache == "request") return "TCP_CLIENT_REFRESH_MISS";
  if (record.cache != "stale") return "TCP_MISS";
  if (record.forward_status == 304) return "TCP_REFRESH_UNMODIFIED";
  if (record.forward_status != 0 && record.forward_status < 500) return "TCP_REFRESH_MODIFIED";
  return record.status < 500 ? "TCP_REFRESH_FAIL_OLD" : "TCP_REFRESH_FAIL_ERR";
}

// Blanks part the fields, so a field has none and is never empty.
std::string squid_field(std::string_view text) {
  if (text.empty()) return "-";
  std::string field;
  field.reserve(text.size());
  for (const char c : text) {
    if (c > ' ' && c <= '~') {
      field += c;
    } else {
      field += fmt::format("%{:02X}", static_cast<unsigned char>(c));
    }
  }
  return field;
}

std::string squid_hierarchy(const AccessRecord& record) {
  if (!record.peer.empty()) return "FIRSTUP_PARENT/" + squid_field(record.peer);
  const bool stayed_here =
      record.cache == "hit" || record.cache == "derived" || record.cache == "local";
  return stayed_here ? "HIER_NONE/-" : "HIER_DIRECT/-";
}

}  // namespace

std::string json_members(const AccessRecord& record) {
  const auto member = [](std::string_view name, std::string_view text) {
    return text.empty() ? std::string() : fmt::format(R"(,"{}":{})", name, json_string(text));
  };
  const auto microseconds = record.time.count();
  return fmt::format(
      R"("client":"{}"{}{}{},"status":{},"bytes":{},"cache":"{}","ms":{}.{:03}{}{}{})",
      record.client.text(), member("method", record.method),
      member("url", without_credentials(record.target)), member("xpath", record.xpath),
      record.status, record.bytes, record.cache, microseconds / 1000, microseconds % 1000,
      member("peer", record.peer), member("key", record.key_name), member("error", record.error));
}

std::string squid_fields(const AccessRecord& record) {
  // The format has no field for the XPath header, and each answer is an object of its own.
  auto url = without_credentials(record.target);
  if (!record.xpath.empty()) url.append("?").append(record.xpath);
  const auto media_type = record.content_type.substr(0, record.content_type.find_first_of("; \t"));
  return fmt::format("{:6} {} {}{}/{:03} {} {} {} {} {} {}", record.time.count() / 1000,
                     record.client.text(), squid_result_code(record),
                     record.was_cut ? "_ABORTED" : "", record.status, record.bytes,
                     squid_field(record.method), squid_field(url), squid_field(record.key_name),
                     squid_hierarchy(record), squid_field(media_type));
}

std::string without_credentials(std::string_view target) {
  const auto before_query = target.substr(0, target.find('?'));
  const auto scheme_end = before_query.find("://");
  const auto start = scheme_end == std::string_view::npos ? 0 : scheme_end + 3;
  const auto authority = before_query.substr(start, before_query.find('/', start) - start);
  const auto at = authority.rfind('@');
  if (at == std::string_view::npos) return std::string(target);
  return fmt::format("{}***{}", target.substr(0, start), target.substr(start + at));
}

}  // namespace structcache::server
