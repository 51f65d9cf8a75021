#include "server/fetch/gap_fetch.hpp"

#include <fmt/format.h>

#include "core/caching/partial.hpp"
#include "core/caching/validation.hpp"
#include "server/fetch/sliced_stream.hpp"

namespace structcache::server {
namespace {

// A request that is broken off wastes what is on the wire, and each new one costs a round trip.
constexpr std::uint64_t max_gap_request = 64 << 20;

}  // namespace

Task<std::shared_ptr<BodyStream>> GapFetch::fetch(core::ByteSpan wanted, std::uint64_t near) {
  auto& body = *cached_.body;
  auto claim = body.claim_gap({wanted.begin, std::min(wanted.end, wanted.begin + max_bytes_)}, near,
                              context_.clock.steady());
  if (!claim) co_return nullptr;
  max_bytes_ = std::min(2 * max_bytes_, max_gap_request);

  auto allotment = find_more_room(context_, body, claim->span().size() + block_size);
  if (!allotment) {
    claim.reset();
    co_return co_await pass(wanted);
  }
  const Stopwatch since_request;
  auto part = co_await ask(claim->span());
  const auto& response = part.response;

  // What the origin gives only to this client must not be given to others.
  if (storable_version(context_, request_, core::head_of_whole(response.reply.head), response)) {
    if (status_ == 200) body.forgo_ranges(*claim);
    body.shorten(*claim, part.span.end);
    if (!cached_.arrival) {
      const auto& version = cached_.version;
      cached_.arrival = context_.cache.announce(
          request_.key(), request_.fields, version->id, cached_.body, {{}, context_.placement},
          {version, cached_.component.cost, version->digest, true});
    }
    start_download(context_,
                   {cached_.arrival, std::move(*claim), response.reply.stream, part.span.begin,
                    std::move(*allotment), status_ == 200, nullptr, since_request});
    co_return nullptr;
  }
  co_return slice_of(part, wanted);
}

Task<std::shared_ptr<BodyStream>> GapFetch::pass(core::ByteSpan wanted) {
  const auto part = co_await ask(wanted);
  co_return slice_of(part, wanted);
}

std::shared_ptr<BodyStream> GapFetch::slice_of(const Part& part, core::ByteSpan wanted) {
  const auto end = std::clamp(part.span.end, wanted.begin, wanted.end);
  return std::make_shared<SlicedStream>(part.response.reply.stream, wanted.begin - part.span.begin,
                                        end - wanted.begin);
}

Task<GapFetch::Part> GapFetch::ask(core::ByteSpan span) {
  const auto& stored = cached_.version->head.fields;
  auto question = request_;
  question.method = "GET";
  question.fields.remove_if(core::is_condition_or_range);
  question.fields.add("Range", core::RangeSpec{span.begin, span.end - 1}.text());
  question.fields.add("If-Range", core::strong_validator(stored).value_or(""));

  Part part;
  try {
    part.response = co_await context_.upstream.send(question);
  } catch (const NoPeer&) {
    throw Problem(problems::cut_response, "No peer could be asked for the rest of the answer.");
  }
  const auto& reply = part.response.reply;
  status_ = reply.head.status;
  const auto given = span_of(reply);
  if (given && core::is_same_representation(reply.head.fields, stored) &&
      given->begin <= span.begin && given->end > span.begin) {
    part.span = *given;
    co_return part;
  }
  if (status_ >= 400 && status_ != 404 && status_ != 410 && status_ != 412 && status_ != 416) {
    throw Problem(
        problems::cut_response,
        fmt::format("The origin answered {} for a missing part of the content.", status_));
  }
  cached_.body->fail(ContentChanged(), true);
  context_.cache.supersede(request_.key(), request_.fields, cached_.version->id + 1);
  throw ContentChanged();
}

// Nothing unless it is from content of the body's length.
std::optional<core::ByteSpan> GapFetch::span_of(const Reply& reply) const {
  const auto length = cached_.body->length().value();
  if (reply.head.status == 200 && reply.stream->length() == length)
    return core::ByteSpan{0, length};
  const auto part = reply.part();
  return part && part->whole_length == length ? std::optional(part->span) : std::nullopt;
}

}  // namespace structcache::server
