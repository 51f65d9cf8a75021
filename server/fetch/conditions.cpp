#include "server/fetch/conditions.hpp"

#include <fmt/format.h>

#include "core/caching/validation.hpp"
#include "core/http/range.hpp"
#include "core/http/syntax.hpp"

namespace structcache::server {
namespace {

void drop_content(Reply& reply, int status) {
  reply.head.status = status;
  reply.body = {};
  reply.stream.reset();
  if (status == 304) reply.head.fields.remove("Content-Range");
  reply.head.fields.remove_if([status](std::string_view name) {
    // An error must not be cached under the lifetime of the content.
    return core::is_one_of(name, {"Content-Type", "Content-Encoding", "Content-Language"}) ||
           core::is_content_digest(name) ||
           (status != 304 && core::is_one_of(name, {"Cache-Control", "Expires"}));
  });
}

bool is_seekable(BodyStream& stream) {
  return stream.length() && stream.narrow(0, *stream.length());
}

}  // namespace

bool apply_preconditions(const core::Fields& request, Reply& reply) {
  if (reply.head.status / 100 != 2) return true;
  const auto verdict = core::evaluate_conditions(request, reply.head.fields);
  if (verdict == core::Precondition::passed) return true;
  drop_content(reply, verdict == core::Precondition::not_modified ? 304 : 412);
  return false;
}

void apply_range(std::string_view method, const core::Fields& request, Reply& reply) {
  const auto range = request.get("Range");
  if (!range || method != "GET" || reply.head.status != 200 ||
      (reply.stream && !is_seekable(*reply.stream)) ||
      !core::range_applies(request, reply.head.fields)) {
    return;
  }
  const auto size = reply.stream ? *reply.stream->length() : reply.body.size();
  const auto [kind, offset, length] = core::choose_range(*range, size);
  if (kind == core::RangeChoice::Kind::unsatisfiable) {
    drop_content(reply, 416);
    reply.head.fields.set("Content-Range", fmt::format("bytes */{}", size));
  } else if (kind == core::RangeChoice::Kind::part) {
    if (reply.stream) {
      reply.stream->narrow(offset, length);
    } else {
      reply.body = reply.body.slice(offset, length);
    }
    reply.head.status = 206;
    reply.head.fields.remove_if(core::is_content_digest);
    reply.head.fields.set("Content-Range",
                          core::ContentRange{{offset, offset + length}, size}.text());
  }
}

}  // namespace structcache::server
