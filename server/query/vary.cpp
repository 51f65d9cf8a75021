#include "server/query/vary.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t max_inspected_content = 1024;

// Feeds come under any text or application type, or none.
bool has_other_media(const core::Fields& response) {
  const auto [type, subtype] = core::cut(core::media_type(response), '/');
  return (core::is_one_of(type, {"audio", "font", "image", "video"}) &&
          !core::has_xml_type(response)) ||
         core::is_one_of(subtype, {"css", "javascript", "event-stream"});
}

bool is_text_without_tags(std::string_view content) {
  return !content.empty() && content.size() <= max_inspected_content &&
         std::ranges::all_of(
             content, [](char c) { return c != '<' && (c >= ' ' || c == '\n') && c <= '~'; });
}

Task<> read_into_body(Reply& reply) {
  std::string content;
  while (content.size() < reply.stream->length()) {
    const auto bytes = co_await reply.stream->next();
    if (bytes.empty()) break;
    content += bytes.view();
  }
  reply.body = core::Bytes(std::move(content));
  reply.stream.reset();
}

}  // namespace

Task<> add_xpath_to_vary(std::string_view method, Reply& reply) {
  auto& [status, fields] = reply.head;
  if (has_other_media(fields)) co_return;

  // An origin's own `Vary` stays as it is wherever a glance shows that it can.
  if (fields.has("Vary") && !core::has_xml_type(fields)) {
    if (fields.lists("Vary", "*")) co_return;
    const auto length = reply.stream ? reply.stream->length().value_or(0) : 0;
    if (status == 200 && length > 0 && length <= max_inspected_content &&
        reply.stream->has_news() && method == "GET")
      co_await read_into_body(reply);
    if (status == 200 && is_text_without_tags(reply.body.view())) co_return;
  }
  fields.extend("Vary", "XPath");
}

}  // namespace structcache::server
