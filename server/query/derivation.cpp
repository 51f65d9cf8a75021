#include "server/query/derivation.hpp"

#include "core/caching/storability.hpp"
#include "server/query/document_reader.hpp"
#include "server/query/known_xml.hpp"
#include "server/query/scheduling.hpp"
#include "server/query/xml_problem.hpp"
#include "xml/read/sniff.hpp"

namespace structcache::server {
namespace {

// The same answer, which counts as work in flight until its last client has it.
core::AnswerHandle charged_to(MemoryBudget& budget, const core::Answer& answer) {
  constexpr std::size_t largest_never_refused = 64 << 10;
  auto charge = answer.body.size() <= largest_never_refused
                    ? budget.force(answer.body.size())
                    : budget.take(answer.body.size(), MemoryBudget::Urgency::needed);
  if (!charge) throw overload("There is no memory for the answer now (limits.work_memory).");
  return std::make_shared<const core::Answer>(
      core::Answer{answer.fields, charged(answer.body, std::move(*charge))});
}

}  // namespace

Task<core::AnswerHandle> Derivation::answer() {
  auto& cached = source_.obtained.cached;
  if (cached.is_body()) co_await prepare();
  if (!is_html_) shared_.history.note_xml(inquiry_.source);
  co_await approve(cache_, source_);
  if (inquiry_.fault) throw Problem(*inquiry_.fault);
  if (auto stored = cached.component.content.as<core::Answer>()) co_return stored;

  outcome_.derived = true;
  if (is_html_ || parsed_.lacks_dtd_for_now) cached.version = nullptr;
  try {
    auto evaluation = evaluate();
    if (!cached.version || has_parsed_) co_return co_await evaluation;
    // One that has the whole document must not be told that something is missing.
    auto shared = shared_.derivations.run(
        {cached.version->id, (parsed_.tree ? "whole " : "") + inquiry_.question->answer_name()},
        std::move(evaluation));
    co_return co_await shared;
  } catch (const xml::Error& error) {
    throw problem_for(error, inquiry_.target.expression);
  }
}

Task<> Derivation::prepare() {
  auto& cached = source_.obtained.cached;
  if (core::is_event_stream(source_.obtained.head.fields)) {
    throw OriginFailure(
        {problems::bad_document, "The source is an event stream, not an XML document."},
        OriginFailure::Cause::not_xml);
  }
  // Of a stored body, only the query that parses it need read the bytes.
  if (!cached.version || (cached.arrival && !cached.arrival->state().has_landed))
    bytes_ = co_await read_bytes();
  digest_ = cached.version ? cached.version->digest : 0;
  if (cached.arrival) {
    const auto state = cached.arrival->state();
    digest_ = state.digest;
    cached.component.cost = state.cost;
    if (cached.version) cached.version = state.version;
    const bool needs_no_parse = co_await take_over_components();
    if (needs_no_parse) co_return;
  }

  std::optional<xml::Error> error;
  try {
    parsed_ = co_await parse(false);
  } catch (const xml::Error& thrown) {
    error = thrown;
  }
  if (error && error->fault() == xml::Fault::not_xml && inquiry_.target.is_explicit) {
    const bool was_xml = co_await is_known_xml(client_, shared_.history, inquiry_);
    try {
      // A web page may be well-formed. Nothing made from it is stored, or the page's own `?/` links
      // would turn into queries for everyone.
      if (!was_xml) {
        parsed_ = co_await parse(true);
        error.reset();
      }
    } catch (const xml::Error& thrown) {
      error = thrown;
    }
    is_html_ = true;
  }
  if (error) co_await refuse(*error);
  outcome_.document_size = parsed_.size;
}

Task<> Derivation::refuse(xml::Error error) {
  const auto problem = problem_for(error, inquiry_.target.expression);
  if (error.fault() == xml::Fault::not_xml || is_html_)
    throw OriginFailure(problem, OriginFailure::Cause::not_xml);
  shared_.history.note_xml(inquiry_.source);
  // A shield keeps the last good copy. Otherwise this is what the origin has now.
  if (inquiry_.source.shield) throw OriginFailure(problem, OriginFailure::Cause::no_answer);
  co_await approve(cache_, source_);
  throw Problem(problem);
}

Task<DocumentBytes> Derivation::read_bytes() {
  const auto max_size = client_.context().settings.xml.max_size;
  auto reading = DocumentBytes::read(source_.obtained, cache_.work_memory(), max_size,
                                     std::bind_front(&Derivation::inspect_start, this));
  try {
    co_return co_await reading;
  } catch (const Problem& problem) {
    if (problem.kind() != problems::document_limit || !inquiry_.source.shield) throw;
    throw OriginFailure(problem, OriginFailure::Cause::no_answer);
  }
}

bool Derivation::inspect_start(std::string_view start) {
  const auto verdict = xml::sniff(start, source_.obtained.head.fields.joined("Content-Type"));
  if (verdict == xml::Sniffed::xml) shared_.history.note_xml(inquiry_.source);
  // With the header it is read to its end, as it may be well-formed HTML.
  if (verdict == xml::Sniffed::not_xml && !inquiry_.target.is_explicit) {
    throw OriginFailure(
        {problems::bad_document,
         "The source, which is known as XML, answered with something else, such as an error page."},
        OriginFailure::Cause::not_xml);
  }
  return verdict != xml::Sniffed::undecided;
}

// A download with the bytes of the cached copy keeps all that was made from that. Returns whether
// some of it serves this query.
Task<bool> Derivation::take_over_components() {
  auto& cached = source_.obtained.cached;
  const auto& request = source_.request;
  if (!cached.version) co_return false;
  const auto old = cache_.look_up(request.key(), request.fields, {}).sibling;
  if (!old || old->digest != digest_ || old->variant != cached.version->variant) co_return false;

  co_await approve(cache_, source_);
  const auto made_from_body = need_.components.first(need_.components.size() - 1);
  auto held = cache_.look_up(request.key(), request.fields, made_from_body).held;
  if (!held || held->version->id != cached.version->id) co_return false;
  cached.component = std::move(held->component);
  co_return true;
}

// Queries that hold the same bytes share one parse, wherever each got them.
Task<ParsedDocument> Derivation::parse(bool html_is_xml) {
  auto parsing = read_and_parse(html_is_xml);
  if (digest_ == 0) co_return co_await parsing;
  auto shared = shared_.parses.run({std::string(source_.request.key().text()), digest_, html_is_xml,
                                    inquiry_.target.is_explicit},
                                   std::move(parsing));
  co_return co_await shared;
}

Task<ParsedDocument> Derivation::read_and_parse(bool html_is_xml) {
  if (!bytes_) bytes_ = co_await read_bytes();
  DocumentReader reader(client_, shared_.workers, source_, outcome_);
  auto parsed = co_await reader.read(*bytes_, html_is_xml);
  has_parsed_ = true;
  co_return parsed;
}

Task<core::AnswerHandle> Derivation::evaluate() {
  const auto& cached = source_.obtained.cached;
  const auto& whole = parsed_.tree;
  const core::Subject subject{source_.request.key(), cached.version, cached.component.cost};
  const auto content = whole ? core::content_of(whole) : cached.component.content;
  auto& engine = shared_.engine;

  core::AnswerHandle answer;
  const std::function<void(const xml::QueryLimits&)> work = [&](const xml::QueryLimits& limits) {
    const core::Question question{inquiry_.question->query, inquiry_.question->representation,
                                  limits};
    if (!subject.version) {
      answer = whole ? core::make_answer(*whole, question) : nullptr;
    } else if (has_parsed_) {
      answer = engine.answer_parsed(subject, whole, question);
    } else {
      answer = engine.derive(subject, content, question);
    }
  };

  // Cutting a document into parts, and joining those, takes as long as the document is large.
  WorkOrder order{WorkClass::quick, source_.request.requester.id, has_parsed_};
  if (subject.version && (has_parsed_ || !content.as<xml::Document>()))
    order.work_class = work_class_for(source_.obtained.head, subject.version->content_size);
  co_await run_query(shared_.workers, order, inquiry_.question->limits, work);
  co_return answer ? charged_to(cache_.work_memory(), *answer) : nullptr;
}

}  // namespace structcache::server
