#include "server/api/batch.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "server/net/loop.hpp"
#include "server/work/block_memory.hpp"
#include "server/work/side_by_side.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t max_batch_queries = 200;
// With more, one batch would fill the workers' queue.
constexpr std::size_t max_queries_at_once = 64;
constexpr std::size_t largest_packed_on_loop = 4 << 10;

// One query of a batch, and then its reply.
struct BatchPart {
  std::string members;  // all but the body
  std::optional<core::Bytes> body;
  bool is_json = false;
  std::optional<SourcedCall> call;  // until it is answered
  core::Fields fields;              // of its request
};

BatchPart failed_part(int status, std::string_view problem, const core::Fields& fields) {
  BatchPart part{fmt::format(R"("status": {}, "problem": {})", status,
                             problem.substr(0, problem.find_last_not_of('\n') + 1))};
  if (const auto seconds = core::parse_digits(fields.get("Retry-After").value_or("")))
    part.members += fmt::format(R"(, "retry_after": {})", *seconds);
  return part;
}

BatchPart failed_part(const Problem& problem) {
  return failed_part(problem.kind().status, problem_reply(problem, "").body.view(),
                     problem.fields());
}

CallJson queries_in_batch(const std::string& content) {
  auto object = parse_call_json(content);
  const auto found = object.find("queries");
  if (object.size() != 1 || found == object.end() || !found->is_array())
    throw Problem(problems::bad_request, R"(A batch is {"queries": [...]}, and nothing else.)");
  if (found->size() > max_batch_queries) {
    throw Problem(problems::content_too_large, fmt::format("A batch may have {} queries, not {}.",
                                                           max_batch_queries, found->size()));
  }
  return std::move(*found);
}

class Batch {
 public:
  Batch(Calls& calls, const FetchContext& context, const Caller& caller, Exchange& exchange,
        CallJson queries)
      : calls_(calls),
        context_(context),
        caller_(caller),
        exchange_(exchange),
        queries_(std::move(queries)),
        parts_(queries_.size()) {}

  std::size_t size() const { return parts_.size(); }
  std::size_t body_bytes() const { return body_bytes_; }

  // One at a time, so that the loop's other clients wait for no more than one parse.
  Task<> prepare() {
    for (std::size_t index = 0; index < size(); ++index) {
      try {
        if (caller_.grant && index > 0) caller_.grant->count_query(context_.clock.steady());
        read(queries_[index], parts_[index]);
      } catch (const Problem& problem) {
        parts_[index] = failed_part(problem);
      }
      co_await take_turns();
    }
  }

  Task<> fill(std::size_t index) {
    auto& part = parts_[index];
    if (!part.call) co_return;
    try {
      part = co_await answer(*part.call, part.fields);
    } catch (const Problem& problem) {
      part = failed_part(problem);
    }
    co_await take_turns();
  }

  std::string text() const {
    std::string text = R"({"replies": [)";
    text.reserve(body_bytes_ + (64 * size()));
    for (const auto& part : parts_) {
      text.append(&part == parts_.data() ? "{" : ", {").append(part.members);
      if (part.body) {
        text += R"(, "body": )";
        text += part.is_json ? part.body->view() : json_string(part.body->view());
      }
      text += '}';
    }
    return text + "]}";
  }

 private:
  void read(CallJson& query, BatchPart& part) {
    if (!query.is_object())
      throw Problem(problems::bad_request, "Each query of a batch must be a JSON object.");
    auto& fields = part.fields;
    fields.add_if(exchange_.request.head.fields, [](std::string_view name) {
      return core::is_one_of(name, {"Cache-Control", "Via", "CDN-Loop"});
    });
    if (const auto etag = take_text(query, "etag"))
      fields.add("If-None-Match", etag->ends_with('"') ? *etag : '"' + *etag + '"');
    const auto view = take_text(query, "view");
    part.call = calls_.prepare(caller_, view, std::move(query));
  }

  Task<BatchPart> answer(const SourcedCall& sourced, const core::Fields& fields) {
    Outcome outcome;
    auto reply = co_await calls_.answer(caller_, sourced, fields, outcome);
    note(outcome);
    const auto& head = reply.head;
    if (head.status == 304) co_return BatchPart{R"("status": 304)"};
    auto body = co_await body_of(reply);
    // A peer's problem comes as a reply.
    if (head.status != 200) co_return failed_part(head.status, body.view(), head.fields);
    co_return BatchPart{
        fmt::format(R"("status": 200, "etag": {})", json_string(head.fields.joined("ETag"))),
        std::move(body), sourced.call->format_for(fields) == xml::Format::json};
  }

  Task<core::Bytes> body_of(Reply& reply) {
    if (!reply.stream) {
      admit(reply.body.size());
      co_return reply.body;
    }
    std::string text;
    while (true) {
      const auto bytes = co_await reply.stream->next();
      if (bytes.empty()) co_return core::Bytes(std::move(text));
      admit(bytes.size());
      text += bytes.view();
    }
  }

  void admit(std::size_t bytes) {
    if (bytes > context_.settings.xpath.max_answer - body_bytes_) {
      throw Problem(problems::query_limit,
                    "The answers of this batch are too large together (xpath.max_answer).");
    }
    body_bytes_ += bytes;
  }

  // The batch is a hit if all its queries are.
  void note(const Outcome& part) {
    auto& whole = exchange_.outcome;
    if (part.forward) whole.note_forward(*part.forward);
    whole.used_store |= part.used_store;
    whole.used_disk |= part.used_disk;
    whole.derived |= part.derived;
    whole.document_size += part.document_size;
    whole.answer_size += part.answer_size;
  }

  Calls& calls_;
  const FetchContext& context_;
  const Caller& caller_;
  Exchange& exchange_;
  CallJson queries_;
  std::vector<BatchPart> parts_;
  std::size_t body_bytes_ = 0;
};

}  // namespace

Task<Reply> answer_batch(Calls& calls, const FetchContext& context, Workers& workers,
                         const Caller& caller, const std::string& content, Exchange& exchange) {
  Batch batch(calls, context, caller, exchange, queries_in_batch(content));
  co_await batch.prepare();
  auto answering =
      side_by_side(batch.size(), max_queries_at_once, std::bind_front(&Batch::fill, &batch));
  co_await answering;

  const bool is_small = batch.body_bytes() <= largest_packed_on_loop;
  auto charge = context.cache.work_memory().take(is_small ? 0 : batch.body_bytes(),
                                                 MemoryBudget::Urgency::needed);
  if (!charge && !is_small)
    throw overload("There is no memory for the batch's reply now (limits.work_memory).");
  const auto coding = core::Representation::wanted_by(exchange.request.head.fields).coding;
  auto reply = own_reply(200, "application/json");
  reply.head.fields.add("Vary", "Accept-Encoding");
  const std::function<void()> pack = [&] {
    auto text = batch.text();
    core::compress_if_smaller(text, coding, reply.head.fields);
    reply.body = core::Bytes(std::move(text));
  };
  if (is_small) {
    pack();
    co_return reply;
  }
  const WorkOrder order{WorkClass::medium, caller.requester.id};
  co_await workers.run(pack, order);
  reply.body = charged(reply.body, std::move(charge).value());
  co_return reply;
}

}  // namespace structcache::server
