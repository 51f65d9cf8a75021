#include "server/query/peer_query.hpp"

#include "server/fetch/fetch.hpp"
#include "server/fetch/provenance.hpp"
#include "server/fetch/reuse.hpp"
#include "server/query/xml_problem.hpp"

namespace structcache::server {
namespace {

// Without it, the source has answered and is not XML.
constexpr core::Field source_failed_field{"Structcache-Source", "failed"};

// An expression that is at fault goes too, as only the node with the document can tell whether
// that matters.
Request answer_request(const Inquiry& inquiry, PeerQuery query) {
  const auto& [question, target] = std::tie(inquiry.question, inquiry.target);
  auto request = inquiry.source;
  // One spelling, so that all clients that want the same bytes share one entry.
  const auto wanted = question ? question->representation : core::Representation();
  request.fields.remove_if(
      [](auto name) { return core::is_one_of(name, {"Accept", "Accept-Encoding"}); });
  request.fields.add("Accept", core::media_type_of(wanted.format));
  request.fields.add("Accept-Encoding", core::coding_name(wanted.coding));

  auto name = question ? question->answer_name() : "!" + target.expression;
  // The peer has held the redirects to this scope, and to no other.
  if (request.scope) name += " within " + request.scope->digest();
  request.own_key = core::CacheKey::of_answer(inquiry.source.key(), name);
  query.expression = target.shaped ? target.shaped->canonical() : target.expression;
  query.is_explicit = target.is_explicit;
  query.is_shaped = target.shaped != nullptr;
  query.is_xpath_1 = !question || question->query.is_xpath_1();
  request.query = std::make_shared<const PeerQuery>(std::move(query));
  request.visit = inquiry.request.visit;
  return request;
}

void require_document(const core::ResponseHead& head) {
  if (head.status != no_document_status) return;
  const bool has_failed = head.fields.has(source_failed_field.name);
  throw OriginFailure(
      {problems::bad_document, has_failed ? "The source fails, so there is no document to query."
                                          : "The source did not answer with an XML document."},
      has_failed ? OriginFailure::Cause::no_answer : OriginFailure::Cause::not_xml);
}

Task<std::string> confirmation_in(BodyStream& stream) {
  constexpr std::size_t max_bytes = 1 << 20;
  std::string content;
  for (bool has_more = true; has_more && content.size() <= max_bytes;) {
    const auto bytes = co_await stream.next();
    content += bytes.view();
    has_more = !bytes.empty();
  }
  co_return content;
}

}  // namespace

Task<Reply> pass_on_renewal(CachingClient& client, const Inquiry& inquiry, StoredVersion stale,
                            Outcome& outcome) {
  const auto& context = client.context();
  if (core::RequestDirectives::of(inquiry.source.fields).only_if_cached) throw not_cached();
  const auto request = answer_request(inquiry, {.stale_pages = std::move(stale)});
  const auto id = context.cache.next_version_id();
  auto response = co_await context.upstream.send(request);
  if (const auto digest = response.peer.document_digest; digest != 0)
    context.cache.supersede_document(request.key().document(), id, digest);
  outcome.note_forward(Forward::stale);
  note_responder(context, request, response, outcome);
  outcome.document_size = response.peer.document_size;
  outcome.answer_size = response.reply.whole_length().value_or(0);
  if (outcome.provenance) {
    outcome.provenance->may_store = response.peer.may_store;
    outcome.provenance->document_digest = response.peer.document_digest;
  }
  require_document(response.reply.head);
  co_return std::move(response.reply);
}

Task<Renewal> renew_pages(CachingClient& client, PageSharing& sharing, const Inquiry& inquiry,
                          const Source& stale, Outcome& outcome) {
  auto& cache = client.context().cache;
  const StoredVersion held{core::CacheKey(stale.request.key()), stale.obtained.cached.version};
  const auto id = cache.next_version_id();
  const auto asked = client.context().clock.now();
  auto reply = co_await pass_on_renewal(client, inquiry, held, outcome);
  if (reply.head.status == pages_current_status) {
    const auto content = co_await confirmation_in(*reply.stream);
    outcome.forward_status = 304;
    co_return Renewal{sharing.take_confirmation(content, held, id, asked)};
  }
  if (reply.head.status == 200) cache.supersede(held.key, stale.request.fields, id);
  co_return Renewal{false, std::move(reply)};
}

Task<Reply> ask_peer(CachingClient& client, const Inquiry& inquiry, bool has_pages,
                     Outcome& outcome) {
  const auto request = answer_request(inquiry, {.has_pages = has_pages});
  const Need need;
  auto answer = co_await client.obtain(request, need, outcome);
  require_document(answer.head);

  const auto version = answer.cached.version;
  auto reply = answer.take_reply();
  if (outcome.provenance) {
    outcome.provenance->may_store = version != nullptr;
    outcome.provenance->document_digest = version ? version->digest : 0;
  }
  if (version) outcome.document_size = version->content_size;
  outcome.answer_size = reply.stream ? reply.stream->length().value_or(0) : reply.body.size();
  co_return reply;
}

void restore_shape(QueryTarget& target) {
  try {
    target.shaped = std::make_shared<const xml::Query>(xml::Query::restore(target.expression));
  } catch (const xml::Error& error) {
    throw problem_for(error, target.expression);
  }
}

Reply no_document_reply(OriginFailure::Cause cause) {
  auto reply = own_reply(no_document_status);
  if (cause == OriginFailure::Cause::no_answer)
    reply.head.fields.add(source_failed_field.name, source_failed_field.value);
  return reply;
}

}  // namespace structcache::server
