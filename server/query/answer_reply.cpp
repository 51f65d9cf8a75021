#include "server/query/answer_reply.hpp"

#include "server/fetch/provenance.hpp"

namespace structcache::server {
namespace {

// A document's variants differ in content, so a digest would not tell an old one from another one.
bool is_same_for_all_queries(const core::Version& document) {
  return std::ranges::all_of(document.variant.choices(), [](const auto& choice) {
    return core::is_one_of(choice.name, {"Accept", "Accept-Encoding"});
  });
}

void note_provenance(Provenance& provenance, const Source& source) {
  const auto& version = source.obtained.cached.version;
  provenance.may_store = version != nullptr;
  if (version && is_same_for_all_queries(*version)) provenance.document_digest = version->digest;
  if (!source.trail.empty()) provenance.redirected_to = source.request.url.text();
}

// So that a reader of the source needs only a new URL.
void present_as_source(core::Fields& answer, const Source& source) {
  const auto& own = source.obtained.head.fields;
  if (core::has_xml_type(own))
    answer.set("Content-Type", std::string(core::media_type(own)) + "; charset=utf-8");
  answer.add("Content-Location", core::base_of(source.request.url.text()));
}

}  // namespace

Reply reply_with(const core::Answer& answer, const Source& source, const QueryTarget& target,
                 Outcome& outcome) {
  if (const auto& version = source.obtained.cached.version)
    outcome.document_size = version->content_size;
  outcome.answer_size = answer.body.size();
  if (outcome.provenance) note_provenance(*outcome.provenance, source);

  Reply reply{{200, core::answer_fields(answer, source.obtained.head.fields)}, answer.body};
  if (target.shaped && target.shaped->gives_document())
    present_as_source(reply.head.fields, source);
  source.trail.restrict(reply.head.fields, outcome.time_to_live.value_or(Duration::max()));
  // The client takes the reply for the first site's, and the last may not speak for that.
  if (source.request.url.authority() != target.document.authority()) {
    reply.head.fields.remove_if([](std::string_view name) {
      return core::iequals(name, "Set-Cookie") || core::istarts_with(name, "Access-Control-");
    });
  }
  return reply;
}

}  // namespace structcache::server
