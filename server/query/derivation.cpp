#include "server/query/derivation.hpp"

#include "core/caching/storability.hpp"
#include "server/query/document_reader.hpp"
#include "server/query/xml_problem.hpp"
#include "xml/read/sniff.hpp"

namespace structcache::server {
namespace {

// The same answer, which counts as work in flight until its last client has it.
core::AnswerHandle charged_to(Allowance& work_memory, const core::Answer& answer) {
  auto memory = work_memory.take(answer.body.size(), Allowance::Urgency::needed);
  if (!memory) throw overload("There is no memory for the answer now (limits.work_memory).");
  const auto owner =
      std::make_shared<std::pair<core::Bytes, decltype(memory)>>(answer.body, std::move(memory));
  return std::make_shared<const core::Answer>(
      core::Answer{answer.fields, {owner, answer.body.view()}});
}

}  // namespace

Task<bool> Derivation::prepare() {
  if (!std::holds_alternative<core::Bytes>(source_.obtained.piece.content)) co_return true;
  try {
    const auto parsed = co_await read_body();
    whole_ = parsed.tree;
    if (parsed.lacks_dtd_for_now) source_.obtained.version = nullptr;
  } catch (const xml::Error& error) {
    throw problem_for(error, target_.expression);
  }
  co_return whole_ != nullptr;
}

Task<core::AnswerHandle> Derivation::answer(const core::Question& question) {
  outcome_.derived = true;
  const auto& version = source_.obtained.version;
  try {
    auto evaluation = evaluate(question);
    if (!version || has_parsed_) co_return co_await evaluation;
    // One that has the whole document must not be told that something is missing.
    auto shared = shared_.derivations.run(
        {version->id, (whole_ ? "whole " : "") + question.answer_name()}, std::move(evaluation));
    co_return co_await shared;
  } catch (const xml::Error& error) {
    throw problem_for(error, target_.expression);
  }
}

Task<ParsedDocument> Derivation::read_body() {
  auto& obtained = source_.obtained;
  if (core::is_event_stream(obtained.head.fields)) {
    if (!target_.is_explicit) co_return ParsedDocument();
    throw Problem(problems::bad_document, "The source is an event stream, not an XML document.");
  }
  const auto type = obtained.head.fields.get("Content-Type").value_or("");
  auto verdict = xml::Sniffed::undecided;
  auto reading =
      whole_content(obtained, shared_cache_.settings.xml.max_size, [&](std::string_view start) {
        if (verdict == xml::Sniffed::undecided) verdict = xml::sniff(start, type);
        return target_.is_explicit || verdict != xml::Sniffed::not_xml;
      });
  const auto bytes = co_await reading;
  if (!bytes) co_return ParsedDocument();
  outcome_.document_size = bytes->size();
  if (obtained.stream) {
    obtained.piece.cost =
        core::miss_cost(shared_cache_.cost_model, {bytes->size(), since_request_.elapsed()});
  }

  try {
    auto parsing = parse(*bytes, false);
    if (!obtained.version) co_return co_await parsing;
    auto shared = shared_.parses.run(obtained.version->id, std::move(parsing));
    co_return co_await shared;
  } catch (const xml::Error& error) {
    if (error.fault() != xml::Fault::not_xml) throw;
  }
  if (!target_.is_explicit) co_return ParsedDocument();

  // A web page may be well-formed. Nothing made from it is stored, or the page's own `?/` links
  // would turn into queries for everyone.
  obtained.version = nullptr;
  auto parsing = parse(*bytes, true);
  co_return co_await parsing;
}

Task<ParsedDocument> Derivation::parse(core::Bytes bytes, bool html_is_xml) {
  has_parsed_ = true;
  DocumentReader reader(shared_cache_.settings, cache_, shared_.workers, source_, outcome_);
  co_return co_await reader.read(bytes, html_is_xml);
}

Task<core::AnswerHandle> Derivation::evaluate(const core::Question& question) {
  const auto& obtained = source_.obtained;
  const core::Subject subject{source_.request.url.text(), obtained.version, obtained.piece.cost};
  auto& engine = *shared_cache_.engine;
  core::AnswerHandle answer;
  const auto work = [&] {
    if (!subject.version) {
      answer = whole_ ? core::make_answer(*whole_, question) : nullptr;
    } else if (has_parsed_) {
      answer = engine.answer_parsed(subject, whole_, question);
    } else {
      answer = engine.derive(subject, whole_ ? whole_ : obtained.piece.content, question);
    }
  };
  // Its tree is in no budget, so it must not wait while more documents are parsed.
  co_await shared_.workers.run(work, has_parsed_ ? Workers::Turn::next : Workers::Turn::last);
  co_return answer ? charged_to(shared_cache_.work_memory, *answer) : nullptr;
}

}  // namespace structcache::server
