#include <algorithm>
#include <vector>

#include <nlohmann/json.hpp>

#include "core/simulation/trace/formats.hpp"
#include "core/simulation/trace/text.hpp"

namespace structcache::core::simulation {
namespace {

constexpr SkipReason not_common_log = "is not in Common Log Format";
constexpr SkipReason not_squid_log = "is not in Squid's native format";
constexpr SkipReason not_json_log = "is not in structcache's JSON format";
constexpr SkipReason cut_transfer = "is a transfer that was cut short";

bool is_skipped_for(const ParsedLine& parsed, SkipReason reason) {
  const auto* actual = std::get_if<SkipReason>(&parsed);
  return actual != nullptr && *actual == reason;
}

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

bool is_all_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

// "example.com:443" is one; "10:00" and "2024-03-05T10:00:00" are not.
bool is_site_and_port(std::string_view word) {
  const auto colon = word.rfind(':');
  if (colon == std::string_view::npos || parse_iso_time(word)) return false;
  const auto site = word.substr(0, colon);
  return is_all_digits(word.substr(colon + 1)) && !is_all_digits(site.substr(site.rfind(':') + 1));
}

struct Requester {
  std::string_view site;
  std::string_view client;
};

// "[site:port] host ident user", read from its end, as anything may stand in front. A user's name
// may have spaces, but the ident is nearly always a dash.
Requester parse_requester(std::string_view text) {
  std::vector<std::string_view> words;
  while (!trimmed(text).empty()) words.push_back(take_word(text));
  if (words.size() < 3) return {.client = words.empty() ? "" : words.front()};
  auto ident = std::find(words.rbegin() + 1, words.rend() - 1, "-");
  if (ident == words.rend() - 1) ident = words.rbegin() + 1;
  const bool has_site = ident + 2 != words.rend() && is_site_and_port(ident[2]);
  return {has_site ? ident[2] : "", ident[1]};
}

// Of the bracketed time that a request line follows.
std::size_t find_common_log_time(std::string_view line) {
  for (auto end = line.find(']'); end != std::string_view::npos; end = line.find(']', end + 1)) {
    if (trimmed(line.substr(end + 1)).starts_with('"')) return line.rfind('[', end);
  }
  return std::string_view::npos;
}

// host ident user [time] "GET /path HTTP/1.1" status bytes; what follows, as in Combined, is
// ignored.
ParsedLine parse_common_log(std::string_view line) {
  const auto time_at = find_common_log_time(line);
  if (time_at == std::string_view::npos) return not_common_log;
  const auto [site, client] = parse_requester(line.substr(0, time_at));
  line.remove_prefix(time_at + 1);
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
  return LogEntry{time, std::string(client), std::string(site).append(target), *size};
}

// time elapsed client code/status bytes method URL ...
ParsedLine parse_squid_fields(std::string_view line) {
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
  if (!time || !is_all_digits(status) || !size || url.empty()) return not_squid_log;

  if (const auto reason = why_not_replayed(method, status)) return *reason;
  if (code.ends_with("_ABORTED") || code.ends_with("_TIMEDOUT")) return cut_transfer;
  if (url.ends_with('?')) return "has lost its query; set strip_query_terms off in squid.conf";
  return LogEntry{time, std::string(client), std::string(url), *size, header_noise};
}

ParsedLine parse_squid_log(std::string_view line) {
  constexpr int most_words_in_front = 12;
  auto parsed = parse_squid_fields(line);
  for (int word = 0; word < most_words_in_front && is_skipped_for(parsed, not_squid_log); ++word) {
    take_word(line);
    parsed = parse_squid_fields(line);
  }
  return parsed;
}

ParsedLine parse_json_log(std::string_view line) {
  const auto start = line.find('{');
  if (start == std::string_view::npos) return not_json_log;
  const auto record =
      nlohmann::json::parse(line.substr(start), nullptr, /*allow_exceptions=*/false);
  const auto text = [&](std::string_view key) {
    const auto member = record.find(key);
    if (member == record.end()) return std::string();
    return member->is_string() ? member->get<std::string>() : member->dump();
  };
  if (!record.is_object() || !std::ranges::all_of(record, &nlohmann::json::is_primitive))
    return not_json_log;
  const auto time = parse_iso_time(text("time"));
  const auto size = parse_byte_count(text("bytes"));
  if (!time || !size || !record.contains("status")) return not_json_log;

  if (const auto reason = why_not_replayed(text("method"), text("status"))) return *reason;
  if (record.contains("error")) return cut_transfer;
  auto object = text("url");
  if (object.empty()) return not_json_log;
  // Each answer is an object of its own.
  if (record.contains("xpath")) object.append("?").append(text("xpath"));
  return LogEntry{time, text("client"), std::move(object), *size};
}

}  // namespace

std::optional<LineParser> log_parser_for(std::string_view line) {
  if (!is_skipped_for(parse_json_log(line), not_json_log)) return parse_json_log;
  if (!is_skipped_for(parse_common_log(line), not_common_log)) return parse_common_log;
  if (!is_skipped_for(parse_squid_log(line), not_squid_log)) return parse_squid_log;
  return std::nullopt;
}

}  // namespace structcache::core::simulation
