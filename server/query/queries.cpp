#include "server/query/queries.hpp"

#include "core/caching/validation.hpp"
#include "core/http/syntax.hpp"
#include "server/cache/provenance.hpp"
#include "server/query/derivation.hpp"
#include "server/query/peer_query.hpp"
#include "server/query/xml_problem.hpp"
#include "server/query/xml_settings.hpp"

namespace structcache::server {
namespace {

// A source that fails may be back soon, and its clients then want fragments again.
constexpr Duration remember_failure = std::chrono::seconds(5);

bool is_document_status(int status) {
  return status == 200 || status == 203;
}

// One user's sign-in page must not hide another user's feed, and any field may tell users apart.
std::string not_xml_key(const core::Fields& request, const core::Url& document) {
  auto key = document.text() + '\n';
  for (auto field = request.begin(); field != request.end(); ++field) {
    const auto name = (*field).name;
    if (core::is_one_of(name,
                        {"Accept", "Accept-Encoding", "Cache-Control", "Pragma", "Referer"}) ||
        core::istarts_with(name, "Sec-") || core::is_condition_or_range(name)) {
      continue;
    }
    key += field.line();
  }
  return key;
}

// A document's variants differ in content, so a digest would not tell an old one from another one.
bool is_same_for_all_queries(const core::Version& document) {
  return std::ranges::all_of(document.variant.choices(), [](const auto& choice) {
    return core::is_one_of(choice.name, {"Accept", "Accept-Encoding"});
  });
}

void note_provenance(Provenance& provenance, const Source& source) {
  const auto& version = source.obtained.version;
  provenance.may_store = version != nullptr;
  if (version && is_same_for_all_queries(*version)) provenance.document_digest = version->digest;
  if (!source.trail.empty()) provenance.redirected_to = source.request.url.text();
}

Reply reply_with(const core::Answer& answer, const Source& source, const QueryTarget& target,
                 Outcome& outcome) {
  if (const auto& version = source.obtained.version) outcome.document_size = version->content_size;
  outcome.answer_size = answer.body.size();
  if (outcome.provenance) note_provenance(*outcome.provenance, source);
  Reply reply{{200, core::answer_fields(answer, source.obtained.head.fields)}, answer.body};
  source.trail.restrict(reply.head.fields, outcome.time_to_live.value_or(Duration::max()));
  // The client takes the reply for the first site's, and the last may not speak for that.
  if (source.request.url.authority() != target.document.authority()) {
    reply.head.fields.remove_if([](std::string_view name) {
      return core::iequals(name, "Set-Cookie") || core::istarts_with(name, "Access-Control-");
    });
  }
  return reply;
}

}  // namespace

Queries::Queries(SharedCache& shared_cache, SharedQueries& shared, Cache& cache)
    : settings_(shared_cache.settings),
      limits_(query_limits(settings_)),
      shared_cache_(shared_cache),
      shared_(shared),
      cache_(cache),
      memo_(limits_) {}

Task<std::optional<Reply>> Queries::answer(const Request& request, const QueryTarget& target,
                                           Outcome& outcome) {
  if (is_known_not_xml(request, target)) co_return std::nullopt;

  // A fault in the expression counts only once the source proves to be XML.
  std::optional<Problem> fault;
  const auto query = parse(target, fault);
  std::optional<core::Question> question;
  if (query) question.emplace(*query, core::Representation::wanted_by(request.fields), limits_);
  const auto answer_name = query ? question->answer_name() : "";
  const auto names = query ? shared_cache_.engine->pieces_for(*query)
                           : core::PieceNames{std::string(core::tree_name)};
  std::vector<std::string_view> pieces;
  pieces.reserve(names.size() + 2);
  pieces.emplace_back(answer_name);
  pieces.insert(pieces.end(), names.begin(), names.end());
  pieces.push_back(core::body_name);

  // The second round is for when the parts in the store lack what the query needs.
  for (Need need{pieces, true, true};; need.pieces = Need::only_body) {
    const Stopwatch since_request;
    auto for_document = source_request(request, target.document);
    if (cache_.leads_to_peer(for_document) && !can_answer_here(for_document, need)) {
      auto reply = co_await ask_peer(request, target, question, outcome);
      if (reply) co_return unless_not_xml(std::move(*reply), request, target);
    }
    auto finding = obtain_source(cache_, std::move(for_document), need, outcome,
                                 settings_.xpath.max_redirects);
    auto source = co_await finding;
    const auto& piece = source.obtained.piece;
    if (const auto* stored = std::get_if<core::AnswerHandle>(&piece.content)) {
      shared_cache_.engine->note_hit(piece);
      co_return reply_with(**stored, source, target, outcome);
    }

    if (const int status = source.obtained.head.status; !is_document_status(status)) {
      if (target.is_explicit || was_xml(source, std::span(pieces).first(pieces.size() - 1)))
        throw problem_for(source);
      remember_not_xml(request, target, status >= 400);
      co_return std::nullopt;
    }
    Derivation derivation(shared_cache_, shared_, cache_, source, target, outcome, since_request);
    const bool is_xml = co_await derivation.prepare();
    if (!is_xml) {
      remember_not_xml(request, target, false);
      co_return std::nullopt;
    }
    if (fault) throw Problem(*fault);
    const auto derived = co_await derivation.answer(*question);
    if (derived) co_return reply_with(*derived, source, target, outcome);
  }
}

bool Queries::can_answer_here(const Request& source, const Need& need) const {
  const auto held = cache_.find(source, need).held;
  return held && is_document_status(held->version->head.status) &&
         core::judge_reuse(held->version->freshness, core::RequestDirectives::of(source.fields),
                           wall_time()) == core::Reuse::yes;
}

Task<std::optional<Reply>> Queries::ask_peer(const Request& request, const QueryTarget& target,
                                             const std::optional<core::Question>& question,
                                             Outcome& outcome) {
  const auto onward = fragment_request(request, target, question ? &*question : nullptr);
  const Need need;
  try {
    auto answer = co_await cache_.obtain(onward, need, outcome);
    Reply reply{std::move(answer.head), std::get<core::Bytes>(std::move(answer.piece.content)),
                std::move(answer.stream)};
    if (outcome.provenance) {
      outcome.provenance->may_store = answer.version != nullptr;
      outcome.provenance->document_digest = answer.version ? answer.version->digest : 0;
    }
    if (answer.version) outcome.document_size = answer.version->content_size;
    outcome.answer_size = reply.stream ? reply.stream->length().value_or(0) : reply.body.size();
    co_return reply;
  } catch (const NoPeer&) {
    co_return std::nullopt;
  }
}

std::optional<Reply> Queries::unless_not_xml(Reply from_peer, const Request& request,
                                             const QueryTarget& target) {
  if (from_peer.head.status != not_xml_status) return from_peer;
  remember_not_xml(request, target, true);
  return std::nullopt;
}

bool Queries::is_known_not_xml(const Request& request, const QueryTarget& target) const {
  const auto now = wall_time();
  return !target.is_explicit && !shared_.not_xml.is_empty(now) &&
         shared_.not_xml.has(not_xml_key(request.fields, target.document), now);
}

void Queries::remember_not_xml(const Request& request, const QueryTarget& target,
                               bool may_pass_soon) {
  const auto usual = settings_.xpath.remember_non_xml;
  shared_.not_xml.remember(
      not_xml_key(request.fields, target.document),
      wall_time() + (may_pass_soon ? std::min(usual, remember_failure) : usual));
}

std::shared_ptr<const xml::Query> Queries::parse(const QueryTarget& target,
                                                 std::optional<Problem>& problem) {
  try {
    return memo_.parse(target.expression);
  } catch (const xml::Error& error) {
    problem = problem_for(error, target.expression);
    if (target.is_explicit) throw Problem(*problem);
    return nullptr;
  }
}

// Forwarding the URL as it came would bring the whole document once the origin has recovered.
bool Queries::was_xml(const Source& source, std::span<const std::string_view> made_from_xml) const {
  const auto known = cache_.find(source.request, {made_from_xml});
  return known.held || (known.sibling && is_document_status(known.sibling->head.status) &&
                        core::has_xml_type(known.sibling->head.fields));
}

}  // namespace structcache::server
