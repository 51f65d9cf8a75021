#include "server/query/source.hpp"

#include <fmt/format.h>

#include "config/values/units.hpp"
#include "core/caching/validation.hpp"
#include "core/http/syntax.hpp"

namespace structcache::server {
namespace {

// An API key can go under any name, so another origin gets only what is known to be harmless.
bool may_cross_origins(std::string_view name) {
  return core::is_one_of(name, {"Accept", "Accept-Encoding", "Accept-Language", "Cache-Control",
                                "Pragma", "User-Agent", "Via"});
}

}  // namespace

Request source_request(const Request& query, core::Url document) {
  Request request{"GET", std::move(document), {}, query.from_local_client, query.is_http_1_0};
  request.fields.reserve(query.fields.block().size() + 128);
  request.fields.add_if(query.fields, [](std::string_view name) {
    return !core::is_one_of(name, {"Accept", "Accept-Encoding", "Expect"}) &&
           !core::is_condition_or_range(name);
  });
  static const core::Fields for_xml = {{"Accept", "application/xml, text/xml, */*;q=0.8"},
                                       {"Accept-Encoding", "gzip"}};
  request.fields.add(for_xml);
  return request;
}

Task<Source> obtain_source(Cache& cache, Request request, const Need& need, Outcome& outcome,
                           std::size_t max_redirects, bool stay_on_origin) {
  core::RedirectTrail trail;
  for (std::size_t redirects = 0;; ++redirects) {
    auto obtained = co_await cache.obtain(request, need, outcome);
    const auto& head = obtained.head;
    const auto location =
        core::is_redirect(head.status) ? head.fields.get("Location") : std::nullopt;
    auto next = location ? request.url.resolve(*location) : std::nullopt;
    const bool leaves_origin = next && next->origin() != request.url.origin();
    if (!next || (leaves_origin && stay_on_origin)) {
      co_return Source{std::move(request), std::move(obtained), std::move(trail)};
    }
    if (redirects == max_redirects) {
      throw Problem(problems::bad_response,
                    fmt::format("The source redirects more than {} times (xpath.max_redirects).",
                                max_redirects));
    }
    trail.add(head.fields, obtained.version.get(), wall_time());

    // A move from http to https on one host keeps its user, as it does in a browser.
    const bool is_upgrade = next->is_https() && next->authority() == request.url.authority();
    if (leaves_origin && !is_upgrade) {
      request.fields.remove_if([](std::string_view name) { return !may_cross_origins(name); });
    }
    request.url = std::move(*next);
  }
}

Task<std::optional<core::Bytes>> whole_content(Obtained& obtained, std::size_t max_bytes,
                                               std::function<bool(std::string_view)> keep_going) {
  if (!obtained.stream) co_return std::get<core::Bytes>(obtained.piece.content);
  auto& stream = *obtained.stream;
  std::size_t size = 0;
  while (true) {
    const auto bytes = co_await stream.next();
    size += bytes.size();
    if (stream.kept().size() < size) {
      throw overload("There is no memory for the document now (limits.work_memory).");
    }
    if (bytes.empty()) co_return stream.kept();
    if (!keep_going(stream.kept().view())) co_return std::nullopt;
    if (size > max_bytes) {
      throw Problem(problems::document_limit,
                    fmt::format("The document is larger than {} (xml.max_size).",
                                config::format_size(max_bytes)));
    }
  }
}

}  // namespace structcache::server
