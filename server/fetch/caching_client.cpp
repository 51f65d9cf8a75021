#include "server/fetch/caching_client.hpp"

#include "server/fetch/conditions.hpp"
#include "server/fetch/miss.hpp"
#include "server/fetch/reuse.hpp"

namespace structcache::server {
namespace {

Reply reply_from(const Request& request, Obtained& obtained) {
  auto reply = obtained.take_reply();
  if (obtained.origin_saw_conditions || apply_preconditions(request.fields, reply))
    apply_range(request.method, request.fields, reply);
  return reply;
}

}  // namespace

Task<Reply> CachingClient::get(const Request& request, Outcome& outcome) {
  const Need need;
  for (bool is_last_try = false;; is_last_try = true) {
    auto obtained = co_await obtain(request, need, outcome);
    auto reply = reply_from(request, obtained);
    if (!obtained.reader || !reply.stream || request.method == "HEAD" ||
        !obtained.reader->lacks_blocks())
      co_return reply;

    if (core::RequestDirectives::of(request.fields).only_if_cached) throw not_cached();
    try {
      co_await obtained.reader->fetch_ahead(outcome);
      co_return reply;
    } catch (const ContentChanged&) {
      // The old blocks are gone now, so the next try fetches anew. An origin whose validator is
      // never the same twice gets the client's own request.
      if (is_last_try) break;
    }
  }
  co_return co_await pass(request, outcome);
}

Task<Obtained> CachingClient::obtain(const Request& request, const Need& need, Outcome& outcome) {
  if (context_.placement && !need.is_source() && !request.query)
    context_.placement->count_request(request.key(), request.visit != nullptr);
  auto lookup = look_up_in_memory(context_, request, need);
  std::optional<Candidate> stored;
  if (lookup.held) stored = Candidate::open(context_, request, Cached::of(std::move(*lookup.held)));
  if (auto hit = reuse(context_, request, need, stored, outcome)) co_return std::move(*hit);

  auto missing = obtain_after_miss(context_, request, need, std::move(stored),
                                   std::move(lookup.sibling), outcome);
  co_return co_await missing;
}

Task<Reply> CachingClient::pass(const Request& request, Outcome& outcome) {
  const bool is_read = request.method == "GET" || request.method == "HEAD";
  outcome.note_forward(is_read ? Forward::bypass : Forward::method);
  auto response = co_await context_.upstream.send(request);
  const auto& head = response.reply.head;
  outcome.forward_status = head.status;
  outcome.peer = response.peer.name;
  outcome.stored = false;
  outcome.time_to_live.reset();

  if (!core::is_safe(request.method) && head.status < 400) {
    note_write(request, request.url);
    for (const auto* name : {"Location", "Content-Location"}) {
      const auto url = request.url.resolve(head.fields.get(name).value_or(""));
      if (url && url->origin() == request.url.origin() && url->text() != request.url.text())
        note_write(request, *url);
    }
  }
  co_return std::move(response.reply);
}

void CachingClient::note_write(const Request& request, const core::Url& changed) {
  context_.cache.invalidate({changed.text()});
  context_.upstream.note_write(request, changed);
}

}  // namespace structcache::server
