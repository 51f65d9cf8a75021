#include "server/http/reply.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "core/http/date.hpp"

namespace structcache::server {

std::optional<core::ContentRange> Reply::part() const {
  if (head.status != 206) return std::nullopt;
  const auto range = core::ContentRange::parse(head.fields.joined("Content-Range"));
  if (range && stream && stream->length().value_or(range->span.size()) != range->span.size())
    return std::nullopt;
  return range;
}

std::optional<std::uint64_t> Reply::whole_length() const {
  if (head.status != 206) return stream ? stream->length() : body.size();
  const auto range = part();
  return range ? std::optional(range->whole_length) : std::nullopt;
}

Reply own_reply(int status, std::string_view content_type, std::string body) {
  Reply reply{{status}, core::Bytes(std::move(body))};
  auto& fields = reply.head.fields;
  fields.add("Date", core::format_date(wall_time()));
  if (!content_type.empty()) fields.add("Content-Type", content_type);
  fields.add("Cache-Control", "no-store");
  fields.add("X-Content-Type-Options", "nosniff");
  return reply;
}

Reply problem_reply(const Problem& problem, std::string_view node) {
  const auto [status, error] = problem.kind();
  auto reply = own_reply(
      status, "application/problem+json",
      fmt::format(R"({{"title": {}, "status": {}, "detail": {}}})"
                  "\n",
                  json_string(reason_phrase(status)), status, json_string(problem.what())));
  reply.head.fields.add("Proxy-Status", fmt::format("{}; error={}", node, error));
  reply.head.fields.add(problem.fields());
  return reply;
}

std::string json_string(std::string_view text) {
  const auto is_plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  if (std::ranges::all_of(text, is_plain)) return fmt::format("\"{}\"", text);
  return nlohmann::json(text).dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
}

}  // namespace structcache::server
