#include "core/simulation/trace/formats.hpp"
#include "core/simulation/trace/text.hpp"

namespace structcache::core::simulation {
namespace {

constexpr SkipReason not_common_log = "is not in Common Log Format";
constexpr SkipReason not_squid_log = "is not in Squid's native format";

// Only a whole reply to a GET tells an object's size.
std::optional<SkipReason> why_not_replayed(std::string_view method, std::string_view status) {
  if (method != "GET") return "is not a GET";
  if (status == "304") return "has status 304, and so no size";
  if (status == "206") return "has status 206, and so only a part's size";
  if (status != "200") return "has an error or redirect status";
  return std::nullopt;
}

// Servers write a quote inside the request line as \".
std::optional<std::string_view> take_request_line(std::string_view& text) {
  text = trimmed(text);
  if (!text.starts_with('"')) return std::nullopt;
  for (std::size_t i = 1; i < text.size(); i += text[i] == '\\' ? 2 : 1) {
    if (text[i] != '"') continue;
    const auto request = text.substr(1, i - 1);
    text.remove_prefix(i + 1);
    return request;
  }
  return std::nullopt;
}

// host ident user [time] "GET /path HTTP/1.1" status bytes; what follows, as in Combined, is
// ignored.
ParsedLine parse_common_log(std::string_view line) {
  auto who = take_until(line, '[');
  const auto time = parse_common_log_time(take_until(line, ']'));
  auto request = take_request_line(line);
  const auto status = take_word(line);
  const auto bytes = take_word(line);
  if (!time || !request || bytes.empty()) return not_common_log;

  if (const auto reason = why_not_replayed(take_word(*request), status)) return *reason;
  const auto size = bytes == "-" ? 0 : parse_byte_count(bytes);
  const auto target = trimmed(request->substr(0, request->rfind(" HTTP/")));
  if (!size || target.empty()) return not_common_log;

  // Apache's vhost_combined puts "site:port" before the client, and the site is part of the name.
  const auto first = take_word(who);
  const auto second = take_word(who);
  const bool has_site = !take_word(who).empty() && !take_word(who).empty() &&
                        first.find(':') != std::string_view::npos;
  if (has_site)
    return LogEntry{time, std::string(second), std::string(first).append(target), *size};
  return LogEntry{time, std::string(first), std::string(target), *size};
}

// time elapsed client code/status bytes method URL ...
ParsedLine parse_squid_log(std::string_view line) {
  // Squid counts the reply's header section too, which differs between a hit and a miss.
  constexpr std::size_t header_noise = 512;
  const auto time = parse_seconds(take_word(line));
  take_word(line);
  const auto client = take_word(line);
  auto status = take_word(line);
  const auto code = take_until(status, '/');
  const auto size = parse_byte_count(take_word(line));
  const auto method = take_word(line);
  const auto url = take_word(line);
  if (!time || status.empty() || !size || url.empty()) return not_squid_log;

  if (const auto reason = why_not_replayed(method, status)) return *reason;
  if (code.ends_with("_ABORTED") || code.ends_with("_TIMEDOUT"))
    return "is a transfer that was cut short";
  if (url.ends_with('?')) return "has lost its query; set strip_query_terms off in squid.conf";
  return LogEntry{time, std::string(client), std::string(url), *size, header_noise};
}

bool is_skipped_for(const ParsedLine& parsed, SkipReason reason) {
  const auto* actual = std::get_if<SkipReason>(&parsed);
  return actual != nullptr && *actual == reason;
}

}  // namespace

std::optional<LineParser> log_parser_for(std::string_view line) {
  if (!is_skipped_for(parse_common_log(line), not_common_log)) return parse_common_log;
  if (!is_skipped_for(parse_squid_log(line), not_squid_log)) return parse_squid_log;
  return std::nullopt;
}

}  // namespace structcache::core::simulation
