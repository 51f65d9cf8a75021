#include "server/query/queries.hpp"

#include "server/fetch/conditions.hpp"
#include "server/log/log.hpp"
#include "server/query/answer_reply.hpp"
#include "server/query/bare_head.hpp"
#include "server/query/derivation.hpp"
#include "server/query/known_xml.hpp"
#include "server/query/peer_query.hpp"
#include "server/query/stored_pages.hpp"
#include "server/query/xml_problem.hpp"
#include "server/query/xml_settings.hpp"

namespace structcache::server {
namespace {

using Cause = OriginFailure::Cause;

// Where the source may be a document again soon, and its clients then want answers again.
constexpr Duration remember_briefly = std::chrono::seconds(5);

Reply under_conditions(const Request& request, Reply answer) {
  if (apply_preconditions(request.fields, answer))
    apply_range(request.method, request.fields, answer);
  return answer;
}

}  // namespace

Queries::Queries(CachingClient& client, SharedQueries& shared, PageSharing* sharing)
    : client_(client),
      context_(client.context()),
      shared_(shared),
      sharing_(sharing),
      limits_(query_limits(context_.settings)),
      reading_(reading_under(context_.settings)),
      memo_(limits_) {}

Task<std::optional<Reply>> Queries::answer(const Request& request, const QueryTarget& target,
                                           Outcome& outcome) {
  auto source = source_request(context_, request, target.document);
  if (!target.is_explicit && shared_.history.is_not_xml(source)) co_return std::nullopt;
  const Inquiry inquiry(request, target, std::move(source), memo_, shared_.engine, limits_);

  // NOLINTNEXTLINE(clang-analyzer-deadcode.DeadStores): the analyser does not follow a catch.
  const auto began = context_.clock.steady();
  std::optional<OriginFailure> failure;
  try {
    auto reply = co_await ask(inquiry, Need::Copy::as_allowed, outcome);
    co_return under_conditions(request, std::move(reply));
  } catch (const OriginFailure& thrown) {
    failure = thrown;
  }

  outcome.stored = false;
  const bool is_known = co_await is_known_xml(client_, shared_.history, inquiry);
  if (!is_known && !target.is_explicit)
    co_return co_await forward(inquiry, *failure, began, outcome);
  hold(inquiry, *failure, began);
  if (!is_known) throw Problem(*failure);
  auto reply = co_await fall_back(inquiry, *failure, outcome);
  co_return under_conditions(request, std::move(reply));
}

Task<Reply> Queries::ask(const Inquiry& inquiry, Need::Copy copy, Outcome& outcome) {
  const Need anything{.components = inquiry.components(),
                      .purpose = Need::Purpose::source,
                      .copy = copy,
                      .pages = reading_};
  std::optional<Reply> reply;
  if (sharing_ != nullptr && (copy == Need::Copy::as_allowed || copy == Need::Copy::fresh) &&
      (inquiry.request.visit || context_.upstream.leads_to_peer(inquiry.source, false)))
    reply = co_await ask_cluster(inquiry, anything, outcome);
  if (!reply) reply = co_await ask_with(inquiry, anything, outcome);
  const Need body{Need::only_body, Need::Purpose::source, copy};
  if (!reply) reply = co_await ask_with(inquiry, body, outcome);
  co_return std::move(reply).value();
}

Task<std::optional<Reply>> Queries::ask_with(const Inquiry& inquiry, Need need, Outcome& outcome) {
  auto& history = shared_.history;
  const bool is_held = need.may_fetch() && history.is_held(inquiry.source);
  if (is_held) need.copy = Need::Copy::instead_of_error;
  std::optional<Source> source;
  try {
    auto finding = obtain_source(client_, inquiry.source, need, outcome,
                                 context_.settings.xpath.max_redirects);
    source = co_await finding;
  } catch (const Problem& problem) {
    if (!is_held || problem.kind() != problems::not_cached) throw;
    throw history.held_failure(inquiry.source).value_or(OriginFailure(problem, Cause::not_asked));
  }

  co_return co_await answer_from(inquiry, need, *source, outcome);
}

Task<std::optional<Reply>> Queries::answer_from(const Inquiry& inquiry, const Need& need,
                                                Source& source, Outcome& outcome) {
  auto& obtained = source.obtained;
  const auto& content = obtained.cached.component.content;
  auto answer = content.as<core::Answer>();
  auto reply = confirm_to_peer(inquiry, source);
  ParsedDocument parsed;
  if (answer || reply) {
    if (answer) shared_.engine.note_hit(obtained.cached.component);
    if (outcome.forward) shared_.history.note_xml(inquiry.source);
    if (!source.new_redirects.empty()) co_await approve(context_.cache, source);
  } else if (!content.as<BareHead>()) {
    Derivation derivation(client_, shared_, sharing_, inquiry, need, source, outcome);
    answer = co_await derive(inquiry, derivation, source);
    parsed = derivation.parsed();
    if (answer && outcome.derived && sharing_ != nullptr) sharing_->note_evaluated(source);
    // A download may have brought the same bytes again.
    reply = confirm_to_peer(inquiry, source);
  }
  if (!answer && !reply) co_return std::nullopt;
  if (obtained.needs_refresh) start_refresh(inquiry, std::move(obtained.probe));
  if (reply) co_return reply;
  if (inquiry.request.visit) sharing_->offer_pages(inquiry.request, source, parsed);
  co_return reply_with(*answer, source, inquiry.target, outcome);
}

Task<core::AnswerHandle> Queries::derive(const Inquiry& inquiry, Derivation& derivation,
                                         Source& source) {
  std::optional<OriginFailure> failure;
  try {
    if (!core::is_document_status(source.obtained.head.status))
      throw failure_for(source.obtained.head);
    co_return co_await derivation.answer();
  } catch (const OriginFailure& thrown) {
    failure = thrown;
  }
  co_await dispose_of(inquiry, source);
  throw OriginFailure(*failure);
}

// What an ordinary URL answers is cached like any response. From a source that is known as XML it
// is a failure, and the last good copy stays, unless the source is gone.
Task<> Queries::dispose_of(const Inquiry& inquiry, Source& source) {
  const auto& arrival = source.obtained.cached.arrival;
  if (!arrival || inquiry.source.shield) co_return;
  const bool is_known = co_await is_known_xml(client_, shared_.history, inquiry);
  const int status = source.obtained.head.status;
  if (!is_known) {
    co_await approve(context_.cache, source);
  } else if (status == 404 || status == 410) {
    context_.cache.supersede(arrival->key, arrival->request, arrival->id);
  }
}

Task<Reply> Queries::fall_back(const Inquiry& inquiry, OriginFailure failure, Outcome& outcome) {
  // A plain request may have had the error page stored.
  if (!outcome.forward && failure.cause() != Cause::not_asked && !inquiry.source.shield) {
    try {
      co_return co_await ask(inquiry, Need::Copy::validated, outcome);
    } catch (const OriginFailure& again) {
      failure = again;
    }
  }
  if (failure.cause() != Cause::client_error || inquiry.source.shield) {
    try {
      co_return co_await ask(inquiry, Need::Copy::instead_of_error, outcome);
    } catch (const Problem& problem) {
      if (problem.kind().status < 500 || problem.kind() == problems::overloaded) throw;
    }
  }
  throw Problem(failure);
}

// Ordinary sites use `?/` too.
Task<std::optional<Reply>> Queries::forward(const Inquiry& inquiry, OriginFailure failure,
                                            Duration began, Outcome& outcome) {
  const auto cause = failure.cause();
  if (cause == Cause::not_xml || cause == Cause::client_error) {
    const auto usual = context_.settings.xpath.remember_non_xml;
    const bool is_sure = cause == Cause::not_xml && outcome.peer.empty();
    shared_.history.note_not_xml(inquiry.source,
                                 is_sure ? usual : std::min(usual, remember_briefly));
    co_return std::nullopt;
  }
  if (cause == Cause::not_asked && !inquiry.fault) throw Problem(failure);
  if (inquiry.request.visit) co_return no_document_reply(Cause::no_answer);

  // The reply may be the whole document after all, so no cache is to keep it.
  auto request = inquiry.request;
  request.fields.extend("Cache-Control", "no-store");
  try {
    auto reply = co_await client_.pass(request, outcome);
    // That would tell an app that its feed is gone, when only a connection broke.
    if (reply.head.status == 404 && is_broken_exchange(failure.kind())) throw Problem(failure);
    if (reply.head.status >= 500 || reply.head.status == 429) hold(inquiry, failure, began);
    reply.head.fields.set("Cache-Control", "no-store");
    reply.head.fields.remove("Expires");
    co_return reply;
  } catch (const Problem&) {
    hold(inquiry, failure, began);
    throw;
  }
}

void Queries::hold(const Inquiry& inquiry, const Problem& failure, Duration began) {
  const auto& source = inquiry.source;
  if (!source.shield || shared_.history.is_held(source)) return;
  const auto pause = context_.shared.origins.pause_left(source);
  const auto* origins_failure = dynamic_cast<const OriginFailure*>(&failure);
  // The origin's own pause holds anyway, and the interval counts from when it was last asked.
  if (origins_failure != nullptr && origins_failure->cause() == Cause::not_asked) return;
  shared_.history.hold(source, failure,
                       std::max(pause, began + source.shield->interval - context_.clock.steady()));
}

void Queries::start_refresh(const Inquiry& inquiry, Origins::Permit probe) {
  auto right = shared_.history.begin_refresh(inquiry.source);
  if (!right) return;
  auto request = inquiry.request.detached();
  request.fields.remove("Cache-Control");
  spawn(refresh(std::move(request), inquiry.target,
                {context_.lease(), std::move(right), std::move(probe)}));
}

// Asks the query again for nobody, which leaves the new version parsed, and this answer ready.
Task<> Queries::refresh(Request request, QueryTarget target,
                        [[maybe_unused]] std::array<std::shared_ptr<void>, 3> held) {
  const Inquiry inquiry(request, target, source_request(context_, request, target.document), memo_,
                        shared_.engine, limits_);
  const auto began = context_.clock.steady();
  Outcome unreported;
  try {
    co_await ask(inquiry, Need::Copy::fresh, unreported);
  } catch (const OutsideScope&) {
    co_return;  // The source has not failed, and other callers may follow it.
  } catch (const Problem& problem) {
    log_debug(std::string("a background refresh failed: ") + problem.what());
    if (problem.kind() != problems::query_limit) hold(inquiry, problem, began);
  }
}

}  // namespace structcache::server
