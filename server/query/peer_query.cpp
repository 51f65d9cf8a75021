#include "server/query/peer_query.hpp"

#include "core/caching/validation.hpp"
#include "core/store/key.hpp"

namespace structcache::server {
namespace {

std::string_view accept_for(xml::Format format) {
  if (format == xml::Format::json) return "application/json";
  return format == xml::Format::text ? "text/plain" : "application/xml";
}

}  // namespace

Request fragment_request(const Request& query, const QueryTarget& target,
                         const core::Question* question) {
  Request request{"GET", target.document, {}, query.from_local_client, query.is_http_1_0};
  request.fields.add_if(query.fields, [](std::string_view name) {
    return !core::is_one_of(name, {"Accept", "Accept-Encoding", "Expect"}) &&
           !core::is_condition_or_range(name);
  });
  // One spelling, so that all clients that want the same bytes share one entry.
  const auto wanted = question ? question->representation : core::Representation();
  request.fields.add("Accept", accept_for(wanted.format));
  request.fields.add("Accept-Encoding", core::coding_name(wanted.coding));

  const auto name = question ? question->answer_name() : "!" + target.expression;
  request.fragment = std::make_shared<const Fragment>(
      Fragment{target.document.text() + core::fragment_separator + name, target.expression,
               target.is_explicit});
  request.visit = query.visit;
  return request;
}

}  // namespace structcache::server
