#include "server/query/peer_query.hpp"

#include "server/fetch/provenance.hpp"
#include "server/query/xml_problem.hpp"

namespace structcache::server {
namespace {

// Without it, the source has answered and is not XML.
constexpr core::Field source_failed_field{"Structcache-Source", "failed"};

// An expression that is at fault goes too, as only the node with the document can tell whether
// that matters.
Request answer_request(const Inquiry& inquiry) {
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
  request.query = std::make_shared<const PeerQuery>(
      PeerQuery{target.shaped ? target.shaped->canonical() : target.expression, target.is_explicit,
                target.shaped != nullptr, !question || question->query.is_xpath_1()});
  request.visit = inquiry.request.visit;
  return request;
}

}  // namespace

Task<std::optional<Reply>> ask_peer(CachingClient& client, const Inquiry& inquiry,
                                    Outcome& outcome) {
  const auto request = answer_request(inquiry);
  const Need need;
  Obtained answer;
  try {
    answer = co_await client.obtain(request, need, outcome);
  } catch (const NoPeer&) {
    co_return std::nullopt;
  }
  if (answer.head.status == no_document_status) {
    const bool has_failed = answer.head.fields.has(source_failed_field.name);
    throw OriginFailure(
        {problems::bad_document, has_failed ? "The source fails, so there is no document to query."
                                            : "The source did not answer with an XML document."},
        has_failed ? OriginFailure::Cause::no_answer : OriginFailure::Cause::not_xml);
  }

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
