#include "server/query/queries.hpp"

#include "server/query/document_reader.hpp"
#include "server/query/xml_problem.hpp"
#include "server/query/xml_settings.hpp"
#include "xml/read/sniff.hpp"

namespace structcache::server {
namespace {

// A source that fails may be back soon, and its clients then want fragments again.
constexpr Duration remember_failure = std::chrono::seconds(5);

bool is_document_status(int status) {
  return status == 200 || status == 203;
}

// One user's sign-in page must not hide another user's feed.
std::string not_xml_key(const core::Fields& request, const core::Url& document) {
  auto key = document.text();
  for (const auto* name : {"Authorization", "Cookie"}) {
    if (request.has(name)) key.append("\n").append(name).append(request.joined(name));
  }
  return key;
}

}  // namespace

Queries::Queries(SharedCache& shared_cache, SharedQueries& shared, Cache& cache)
    : settings_(shared_cache.settings),
      shared_cache_(shared_cache),
      shared_(shared),
      cache_(cache),
      memo_(query_limits(settings_)) {}

Task<std::optional<Reply>> Queries::answer(const Request& request, const QueryTarget& target,
                                           Outcome& outcome) {
  const auto key = not_xml_key(request.fields, target.document);
  if (!target.is_explicit && shared_.not_xml.has(key, wall_time())) co_return std::nullopt;

  Job job{target, outcome, core::Representation::wanted_by(request.fields)};
  parse_query(job);
  const std::array<std::string_view, 3> pieces = {job.answer_name, core::tree_name,
                                                  core::body_name};
  const Need need{pieces, true};
  auto finding = obtain_source(cache_, source_request(request, target.document), need, outcome,
                               settings_.xpath.max_redirects);
  auto source = co_await finding;
  if (const auto* stored = std::get_if<core::AnswerHandle>(&source.obtained.piece.content)) {
    co_return reply_with(**stored, source, outcome);
  }

  const int status = source.obtained.head.status;
  if (is_document_status(status)) {
    const auto derived = co_await derive(job, source);
    if (derived) co_return reply_with(*derived, source, outcome);
  } else if (target.is_explicit || was_xml(source)) {
    throw problem_for(source);
  }
  const auto remember = settings_.xpath.remember_non_xml;
  shared_.not_xml.remember(
      key, wall_time() + (status < 400 ? remember : std::min(remember, remember_failure)));
  co_return std::nullopt;
}

void Queries::forget_kind_of(const core::Url& document) {
  shared_.not_xml.forget(not_xml_key({}, document));
}

void Queries::parse_query(Job& job) {
  try {
    job.query = memo_.parse(job.target.expression);
    job.answer_name = core::answer_name(*job.query, job.representation);
  } catch (const xml::Error& error) {
    job.query_problem = problem_for(error, job.target.expression);
    if (job.target.is_explicit) throw Problem(*job.query_problem);
  }
}

Task<core::AnswerHandle> Queries::derive(Job& job, Source& source) {
  try {
    const auto tree = co_await tree_of(job, source);
    if (!tree) co_return nullptr;
    if (job.query_problem) throw Problem(*job.query_problem);

    job.outcome.derived = true;
    auto evaluation = evaluate(job, source, tree);
    if (!source.obtained.version) co_return co_await evaluation;
    auto shared = shared_.evaluations.run({source.obtained.version->id, job.answer_name},
                                          std::move(evaluation));
    co_return co_await shared;
  } catch (const xml::Error& error) {
    throw problem_for(error, job.target.expression);
  }
}

Task<core::TreeHandle> Queries::tree_of(Job& job, Source& source) {
  auto& obtained = source.obtained;
  if (const auto* tree = std::get_if<core::TreeHandle>(&obtained.piece.content)) co_return *tree;

  const auto type = obtained.head.fields.get("Content-Type").value_or("");
  auto verdict = xml::Sniffed::undecided;
  auto reading = whole_content(obtained, settings_.xml.max_size, [&](std::string_view start) {
    if (verdict == xml::Sniffed::undecided) verdict = xml::sniff(start, type);
    return job.target.is_explicit || verdict != xml::Sniffed::not_xml;
  });
  const auto bytes = co_await reading;
  if (!bytes) co_return nullptr;
  if (obtained.stream) {
    obtained.piece.cost =
        core::miss_cost(shared_cache_.cost_model, {bytes->size(), job.since_request.elapsed()});
  }

  try {
    auto parsing = parse(job, source, *bytes, false);
    if (!obtained.version) co_return co_await parsing;
    auto shared = shared_.parses.run(obtained.version->id, std::move(parsing));
    co_return co_await shared;
  } catch (const xml::Error& error) {
    if (error.fault() != xml::Fault::not_xml) throw;
  }
  if (!job.target.is_explicit) co_return nullptr;

  // A web page may be well-formed. Nothing made from it is stored, or the page's own `?/` links
  // would turn into queries for everyone.
  obtained.version = nullptr;
  auto parsing = parse(job, source, *bytes, true);
  co_return co_await parsing;
}

Task<core::TreeHandle> Queries::parse(Job& job, const Source& source, core::Bytes bytes,
                                      bool html_is_xml) {
  DocumentReader reader(settings_, cache_, shared_.workers, source, job.outcome);
  auto tree = co_await reader.read(bytes, html_is_xml);
  // A tree saves only time, so it must not push out its own document and everything else.
  auto& store = shared_cache_.store;
  const auto& obtained = source.obtained;
  if (obtained.version && tree->memory_bytes() + bytes.size() <= store.capacity() / 4 * 3) {
    store.insert(source.request.url.text(), obtained.version, core::tree_name,
                 {tree, obtained.piece.cost});
  }
  co_return tree;
}

Task<core::AnswerHandle> Queries::evaluate(Job& job, const Source& source, core::TreeHandle tree) {
  core::AnswerHandle answer;
  const auto work = [&] {
    answer = std::make_shared<const core::Answer>(
        core::make_answer(*tree, *job.query, job.representation, query_limits(settings_)));
  };
  co_await shared_.workers.run(work);

  const auto& obtained = source.obtained;
  if (obtained.version &&
      shared_cache_.store.insert(source.request.url.text(), obtained.version, job.answer_name,
                                 {answer, obtained.piece.cost})) {
    co_return answer;
  }
  // An answer outside the store counts as work in flight until its last client has it.
  auto memory = shared_cache_.work_memory.take(answer->body.size(), Allowance::Urgency::needed);
  if (!memory) throw overload("There is no memory for the answer now (limits.work_memory).");
  const auto owner =
      std::make_shared<std::pair<core::Bytes, decltype(memory)>>(answer->body, std::move(memory));
  co_return std::make_shared<const core::Answer>(
      core::Answer{answer->fields, {owner, answer->body.view()}});
}

Reply Queries::reply_with(const core::Answer& answer, const Source& source, Outcome& outcome) {
  Reply reply{{200, core::answer_fields(answer, source.obtained.head.fields)}, answer.body};
  source.trail.restrict(reply.head.fields, outcome.time_to_live.value_or(Duration::max()));
  return reply;
}

// Forwarding the URL as it came would bring the whole document once the origin has recovered.
bool Queries::was_xml(const Source& source) const {
  constexpr std::array<std::string_view, 1> only_tree = {core::tree_name};
  const auto known = cache_.find(source.request, {only_tree});
  return known.held || (known.sibling && is_document_status(known.sibling->head.status) &&
                        core::has_xml_type(known.sibling->head.fields));
}

}  // namespace structcache::server
