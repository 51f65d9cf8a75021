#include "server/fetch/reuse.hpp"
#include "server/query/bare_head.hpp"
#include "server/query/peer_query.hpp"
#include "server/query/queries.hpp"

// The steps of a query on a node of a cluster.
namespace structcache::server {

Task<std::optional<Reply>> Queries::ask_cluster(const Inquiry& inquiry, Need need,
                                                Outcome& outcome) {
  const auto stale_below = sharing_->stale_pages_of_peer(inquiry.request);
  if (context_.upstream.leads_to_peer(inquiry.source, inquiry.request.visit != nullptr)) {
    bool has_pages = false;
    try {
      if (may_hold(inquiry, need)) {
        if (auto reply = co_await ask_own_pages(inquiry, need, has_pages, outcome)) co_return reply;
      }
      if (stale_below && !has_pages)
        co_return co_await pass_on_renewal(client_, inquiry, *stale_below, outcome);
      auto reply = co_await ask_peer(client_, inquiry, has_pages, outcome);
      // With the header, the answer may be from a web page, which is then not stored.
      if (reply.head.status == 200 && outcome.forward &&
          (!inquiry.target.is_explicit || outcome.time_to_live))
        shared_.history.note_xml(inquiry.source);
      co_return reply;
    } catch (const NoPeer&) {
      outcome.forward.reset();
    }
  }
  if (!stale_below || shared_.history.is_held(inquiry.source)) co_return std::nullopt;
  co_return co_await validate_for_peer(inquiry, need, *stale_below, outcome);
}

bool Queries::may_hold(const Inquiry& inquiry, const Need& need) const {
  return look_up_in_memory(context_, inquiry.source, need).held ||
         context_.cache.may_have_on_disk(inquiry.source.key());
}

Task<std::optional<Reply>> Queries::ask_own_pages(const Inquiry& inquiry, Need need,
                                                  bool& has_pages, Outcome& outcome) {
  const auto untouched = outcome;
  if (shared_.history.is_held(inquiry.source)) need.copy = Need::Copy::instead_of_error;
  auto source = co_await find_stored(inquiry, need, need.copy, outcome);
  if (!source) {
    Outcome unreported;
    const auto stale = co_await find_stored(inquiry, need, Need::Copy::any, unreported);
    outcome = untouched;
    if (!stale) co_return std::nullopt;
    auto renewal = co_await renew_pages(client_, *sharing_, inquiry, *stale, outcome);
    const bool has_failed = renewal.reply && renewal.reply->head.status >= 500;
    if (has_failed && need.copy == Need::Copy::fresh)
      throw OriginFailure({problems::bad_document, "The source fails."},
                          OriginFailure::Cause::no_answer);
    if (renewal.is_current || has_failed)
      source = co_await find_stored(
          inquiry, need, has_failed ? Need::Copy::instead_of_error : Need::Copy::any, outcome);
    if (!source) co_return std::move(renewal.reply);
  }
  has_pages = true;
  auto reply = co_await answer_from(inquiry, need, *source, outcome);
  if (!reply) outcome = untouched;
  co_return reply;
}

Task<std::optional<Source>> Queries::find_stored(const Inquiry& inquiry, Need need, Need::Copy copy,
                                                 Outcome& outcome) {
  need.copy = copy;
  need.is_stored_only = true;
  try {
    auto finding = obtain_source(client_, inquiry.source, need, outcome,
                                 context_.settings.xpath.max_redirects);
    auto source = co_await finding;
    if (core::is_document_status(source.obtained.head.status)) co_return source;
  } catch (const Problem& problem) {
    if (problem.kind() != problems::not_cached) throw;
  }
  co_return std::nullopt;
}

// A node that has given its pages to others takes their head back, and so has the validators. That
// also lets one validation do for all of them.
Task<std::optional<Reply>> Queries::validate_for_peer(const Inquiry& inquiry, const Need& need,
                                                      const StoredVersion& stale,
                                                      Outcome& outcome) {
  std::vector<std::string_view> components(need.components.begin(), need.components.end());
  components.push_back(bare_head_name);
  auto or_head = need;
  or_head.components = components;
  or_head.copy = Need::Copy::fresh;
  shared_.history.note_xml(inquiry.source);
  if (!context_.cache.look_up(stale.key, inquiry.source.fields, components).held) {
    auto version = *stale.version;
    version.id = context_.cache.next_version_id();
    version.freshness.lifetime = Duration::zero();
    keep_head(context_.cache, stale.key, std::move(version), bare_head_name);
  }
  auto finding = obtain_source(client_, inquiry.source, or_head, outcome,
                               context_.settings.xpath.max_redirects);
  auto source = co_await finding;
  co_return co_await answer_from(inquiry, need, source, outcome);
}

std::optional<Reply> Queries::confirm_to_peer(const Inquiry& inquiry, const Source& source) {
  const auto stale =
      sharing_ != nullptr ? sharing_->stale_pages_of_peer(inquiry.request) : std::nullopt;
  const auto& version = source.obtained.cached.version;
  if (!stale || !source.can_be_shared() || stale->key.view() != source.request.key() ||
      version->digest != stale->version->digest || version->variant != stale->version->variant)
    return std::nullopt;
  return Reply{{pages_current_status, {{"Cache-Control", "no-store"}}},
               core::Bytes(sharing_->confirmation_of(source))};
}

}  // namespace structcache::server
