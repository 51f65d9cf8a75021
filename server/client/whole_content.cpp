#include "server/client/whole_content.hpp"

#include <fmt/format.h>

namespace structcache::server {

Task<std::string> read_whole_content(Exchange& exchange, std::size_t max_bytes,
                                     std::string_view setting) {
  const auto check_size = [&](std::uint64_t size) {
    if (size <= max_bytes) return;
    const auto limit = max_bytes % 1024 == 0 ? fmt::format("{} KiB", max_bytes / 1024)
                                             : fmt::format("{} bytes", max_bytes);
    throw Problem(problems::content_too_large,
                  fmt::format("The request's content is larger than {}{}.", limit,
                              setting.empty() ? "" : fmt::format(" ({})", setting)));
  };
  std::string text;
  if (!exchange.content) co_return text;
  check_size(exchange.content->length().value_or(0));
  if (exchange.interims && exchange.request.head.fields.lists("Expect", "100-continue")) {
    const core::ResponseHead go_on{100};
    co_await exchange.interims->relay(go_on);
  }
  while (true) {
    const auto bytes = co_await exchange.content->next();
    if (bytes.empty()) co_return text;
    text += bytes.view();
    check_size(text.size());
  }
}

}  // namespace structcache::server
