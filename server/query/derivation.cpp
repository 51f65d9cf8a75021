#include "server/query/derivation.hpp"

#include <cstring>

#include "core/caching/storability.hpp"
#include "server/query/arriving_parse.hpp"
#include "server/query/document_reader.hpp"
#include "server/query/known_xml.hpp"
#include "server/query/refusal.hpp"
#include "server/query/scheduling.hpp"
#include "server/query/stored_pages.hpp"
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
  if (cached.is_body()) co_await take_stored_pages();
  if (cached.is_body()) co_await prepare();
  if (const auto refusal = cached.component.content.as<Refusal>()) {
    if (refusal->reading != reading_under(client_.context().settings)) co_return nullptr;
    co_await refuse(refusal->error);
  }
  if (!is_html_) shared_.history.note_xml(inquiry_.source);
  co_await approve(cache_, source_);
  if (is_html_ || parsed_.lacks_dtd_for_now) cached.version = nullptr;
  if (sharing_ != nullptr) claim_ = sharing_->claim(inquiry_.request, source_, has_parsed_);
  if (has_parsed_) {
    ++shared_.parse_count;
    if (sharing_ == nullptr || sharing_->make_room_on_disk(source_, parsed_, *claim_))
      cache_.keep_pages(source_.request.key(), cached,
                        pages_to_store(client_.context().settings, parsed_));
  }
  if (inquiry_.fault) throw Problem(*inquiry_.fault);
  if (auto stored = cached.component.content.as<core::Answer>()) co_return stored;

  outcome_.derived = true;
  if (auto tiny = evaluate_if_tiny()) co_return tiny;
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
  if (core::is_event_stream(source_.obtained.head.fields)) {
    throw OriginFailure(
        {problems::bad_document, "The source is an event stream, not an XML document."},
        OriginFailure::Cause::not_xml);
  }
  const bool streams = co_await must_stream();
  if (!streams) {
    note_landing();
    const bool needs_no_parse = co_await take_over_components();
    if (needs_no_parse) co_return;
    const bool is_on_disk = co_await take_stored_pages();
    if (is_on_disk) co_return;
  }

  std::optional<xml::Error> error;
  try {
    auto parsing = streams ? parse_arriving() : parse(false);
    parsed_ = co_await parsing;
  } catch (const xml::Error& thrown) {
    error = thrown;
  }
  if (error && error->fault() == xml::Fault::not_xml && inquiry_.target.is_explicit) {
    const bool was_xml = co_await is_known_xml(client_, shared_.history, inquiry_);
    try {
      // A web page may be well-formed. Nothing made from it is stored, or the page's own `?/` links
      // would turn into queries for everyone.
      if (!was_xml && (bytes_ ? bytes_->can_rewind() : !streams)) {
        parsed_ = co_await parse(true);
        error.reset();
      }
    } catch (const xml::Error& thrown) {
      error = thrown;
    }
    is_html_ = true;
  }
  if (streams) note_landing();
  if (error) co_await refuse(*error);
  if (const auto& scope = source_.request.scope;
      !parsed_.dtd_is_outside.empty() && (!scope || scope->digest() != parsed_.dtd_is_outside))
    throw overload("The document was just read for a key that may not read its DTD.");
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
  if (has_lasting_error_) keep_refusal(error);
  throw Problem(problem);
}

void Derivation::keep_refusal(const xml::Error& error) {
  const auto& cached = source_.obtained.cached;
  if (!cached.version) return;
  auto refusal = std::make_shared<const Refusal>(error, reading_under(client_.context().settings));
  const core::Content content(std::move(refusal), sizeof(Refusal) + std::strlen(error.what()));
  cache_.store().insert(source_.request.key(), cached.version, core::refusal_name,
                        {content, cached.component.cost});
}

// Waits for the whole of a small download. Returns whether this one is parsed as it comes instead.
Task<bool> Derivation::must_stream() {
  auto& cached = source_.obtained.cached;
  const auto& arrival = cached.arrival;
  if (arrival && !cached.parse) cached.parse = arrival->state().parse.lock();
  if (cached.parse) co_return true;
  // Of a stored body, only the query that parses it need read the bytes.
  if (cached.version && (!arrival || arrival->state().has_landed)) co_return false;

  co_await read_start();
  co_await bytes_->gather(DocumentReader::first_batch_bytes + 1);
  if (!bytes_->is_complete() && may_be_unchanged()) co_await bytes_->gather_while_free();
  co_return !bytes_->is_complete();
}

Task<> Derivation::read_start() {
  bytes_.emplace(source_, cache_.work_memory(), client_.context().settings.xml.max_size);
  auto inspection = bytes_->inspect(std::bind_front(&Derivation::inspect_start, this));
  co_await inspection;
}

bool Derivation::inspect_start(std::string_view start) {
  const auto verdict = xml::sniff(start, source_.obtained.head.fields.joined("Content-Type"));
  looks_like_xml_ = verdict == xml::Sniffed::xml;
  if (looks_like_xml_) shared_.history.note_xml(inquiry_.source);
  // With the header it is read to its end, as it may be well-formed HTML.
  if (verdict == xml::Sniffed::not_xml && !inquiry_.target.is_explicit) {
    throw OriginFailure(
        {problems::bad_document,
         "The source, which is known as XML, answered with something else, such as an error page."},
        OriginFailure::Cause::not_xml);
  }
  return verdict != xml::Sniffed::undecided;
}

// Only the whole download can show that, which is then worth waiting for.
bool Derivation::may_be_unchanged() const {
  const auto& version = source_.obtained.cached.version;
  const auto& request = source_.request;
  const auto old = version ? cache_.look_up(request.key(), request.fields, {}).sibling : nullptr;
  return old && old->variant == version->variant &&
         bytes_->length().value_or(old->content_size) == old->content_size;
}

// Takes over what the end of the download has shown.
void Derivation::note_landing() {
  auto& cached = source_.obtained.cached;
  digest_ = cached.version ? cached.version->digest : 0;
  if (!cached.arrival) return;
  const auto state = cached.arrival->state();
  digest_ = state.digest;
  cached.component.cost = state.cost;
  if (cached.version) cached.version = state.version;
}

// A download with the bytes of the cached copy keeps all that was made from that. Returns whether
// some of it serves this query.
Task<bool> Derivation::take_over_components() {
  auto& cached = source_.obtained.cached;
  const auto& request = source_.request;
  if (!cached.version || !cached.arrival) co_return false;
  const auto old = cache_.look_up(request.key(), request.fields, {}).sibling;
  if (!old || old->digest != digest_ || old->variant != cached.version->variant) co_return false;

  co_await approve(cache_, source_);
  const auto made_from_body = need_.components.first(need_.components.size() - 1);
  auto held = cache_.look_up(request.key(), request.fields, made_from_body).held;
  if (!held || held->version->id != cached.version->id) co_return false;
  cached.component = std::move(held->component);
  co_return true;
}

// The first query to get here parses for all. The others let go, so as not to hold the body back.
Task<ParsedDocument> Derivation::parse_arriving() {
  auto& cached = source_.obtained.cached;
  // What may be a web page is read in a way that depends on the query.
  if (!cached.parse && (!cached.version || !looks_like_xml_))
    co_return co_await read_and_parse(false);

  const auto own = std::make_shared<ArrivingParse>();
  const std::function<void(Arrival::State&)> join = [&](Arrival::State& state) {
    cached.parse = state.parse.lock();
    if (!cached.parse) state.parse = cached.parse = own;
  };
  if (!cached.parse) cached.arrival->change(join);
  if (cached.parse == own) {
    auto leading = own->lead(read_and_parse(false));
    co_return co_await leading;
  }
  bytes_.reset();
  source_.obtained.reader.reset();
  co_return co_await static_cast<ArrivingParse*>(cached.parse.get())->follow();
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
  if (!bytes_) co_await read_start();
  DocumentReader reader(client_, shared_, source_, outcome_);
  try {
    auto parsed = co_await reader.read(*bytes_, html_is_xml);
    has_parsed_ = true;
    co_return parsed;
  } catch (const xml::Error&) {
    has_lasting_error_ = !reader.lacks_dtd_for_now();
    throw;
  }
}

// Puts them in place of the source's component.
Task<bool> Derivation::take_stored_pages() {
  auto& cached = source_.obtained.cached;
  if (!need_.pages) co_return false;
  auto file = co_await find_stored_pages(cache_, source_.request.key(), source_.request.fields,
                                         cached.version, *need_.pages);
  if (!file) co_return false;
  cached.component.content = {std::move(file), sizeof(PageFile)};
  cached.body = nullptr;
  outcome_.used_disk = true;
  co_return true;
}

core::AnswerHandle Derivation::evaluate_if_tiny() const {
  const auto& cached = source_.obtained.cached;
  const auto& content = cached.component.content;
  if (!cached.version || parsed_.tree || content.as<PageFile>()) return nullptr;
  const auto& question = *inquiry_.question;
  core::AnswerHandle answer;
  run_if_tiny(question.limits, [&](const xml::QueryLimits& limits) {
    answer = shared_.engine.derive(
        subject(), content,
        {question.query, question.representation, limits, source_.request.url.text()});
  });
  return answer;
}

Task<core::AnswerHandle> Derivation::evaluate() {
  auto answer = co_await evaluate_on_worker();
  if (!answer && !source_.obtained.cached.component.content.as<PageFile>()) {
    const bool is_on_disk = co_await take_stored_pages();
    if (is_on_disk) answer = co_await evaluate_on_worker();
  }
  co_return answer ? charged_to(cache_.work_memory(), *answer) : nullptr;
}

Task<core::AnswerHandle> Derivation::evaluate_on_worker() {
  const auto& whole = parsed_.tree;
  const auto content = whole ? core::content_of(whole) : source_.obtained.cached.component.content;
  const auto file = content.as<PageFile>();
  const auto document = subject();
  auto& engine = shared_.engine;

  core::AnswerHandle answer;
  const std::function<void(const xml::QueryLimits&)> work = [&](const xml::QueryLimits& limits) {
    const core::Question question{inquiry_.question->query, inquiry_.question->representation,
                                  limits, source_.request.url.text()};
    if (!document.version) {
      answer = whole ? core::make_answer(*whole, question) : nullptr;
    } else if (has_parsed_) {
      answer = engine.answer_parsed(document, whole, question);
    } else if (file) {
      answer = answer_from_disk(engine, document, file, question);
    } else {
      answer = engine.derive(document, content, question);
    }
  };

  // Offering a new document to the store takes as long as it is large. A slow disk must not hold up
  // the quick jobs.
  WorkOrder order{file ? WorkClass::medium : WorkClass::quick, source_.request.requester.id,
                  has_parsed_};
  if (document.version && has_parsed_)
    order.work_class = work_class_for(source_.obtained.head, document.version->content_size);
  co_await run_query(shared_.workers, order, inquiry_.question->limits, work);
  co_return answer;
}

core::Subject Derivation::subject() const {
  const auto& cached = source_.obtained.cached;
  return {source_.request.key(), cached.version, cached.component.cost, claim_};
}

}  // namespace structcache::server
