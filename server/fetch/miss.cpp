#include "server/fetch/miss.hpp"

#include "core/caching/validation.hpp"
#include "core/http/credentials.hpp"
#include "server/fetch/fetch.hpp"
#include "server/fetch/reuse.hpp"

namespace structcache::server {
namespace {

// The first shared fetch may show that the URL has variants, or began too early to validate for
// this request. Nobody waits more often than it takes to get past both.
constexpr int max_shared_fetches = 3;

// A reader of a body that cannot be had in ranges waits for no more than this before its own range.
constexpr std::uint64_t max_bytes_before_seek = 4 << 20;

class Miss {
 public:
  Miss(const FetchContext& context, const Request& request, const Need& need,
       std::optional<Candidate> stored, core::VersionHandle sibling, Outcome& outcome)
      : context_(context),
        request_(request),
        need_(need),
        outcome_(outcome),
        copy_(std::move(stored)),
        sibling_(std::move(sibling)) {}

  Task<Obtained> resolve() {
    if (auto found = take_arriving()) co_return std::move(*found);
    if (auto found = co_await take_from_disk()) co_return std::move(*found);
    if (!need_.may_fetch() || directives_.only_if_cached) throw not_cached();
    if (need_.is_source()) respect_pause(context_.shared.origins, request_);

    reason_ = reason_for_fetch();
    for (int round = 0; round < max_shared_fetches && may_share_fetch(); ++round) {
      auto role =
          context_.shared.coalescer.join(request_.key(), variant_key(), credentials_, validation_);
      leader_ = std::move(role.leader);
      if (role.followed) {
        if (auto found = co_await follow(std::move(role.followed))) co_return std::move(*found);
      }
      // Even a leader looks again: another fetch may have ended since its first look.
      co_await update_stored_pages();
      if (auto found = look_again()) co_return std::move(*found);
      if (leader_ || !goes_on_sharing_) break;
    }

    if (need_.is_source()) respect_pause(context_.shared.origins, request_);
    outcome_.note_forward(reason_);
    outcome_.collapsed = false;
    if (core::guards_against_change(request_.fields)) copy_.reset();
    Fetch own(context_, request_, need_, std::move(copy_), std::move(leader_));
    co_return co_await own.run(outcome_);
  }

 private:
  std::optional<Obtained> take_copy() { return reuse(context_, request_, need_, copy_, outcome_); }

  // Makes it the copy, if it is newer than that and this request may read it.
  bool consider(Cached cached) {
    const auto& version = *cached.version;
    if ((copy_ && copy_->cached.version->id >= version.id) ||
        !version.variant.matches(request_.fields) || !may_see(context_, request_, need_, version) ||
        (cached.body && !is_worth_joining(*cached.body))) {
      return false;
    }
    if (need_.is_source() && cached.arrival) cached.parse = cached.arrival->state().parse.lock();
    auto candidate = cached.parse ? Candidate{std::move(cached)}
                                  : Candidate::open(context_, request_, std::move(cached));
    if (!candidate) return false;
    copy_ = std::move(candidate);
    return true;
  }

  bool is_worth_joining(const Body& body) const {
    const auto patience = context_.settings.cache.shared_fetch_wait;
    if (!request_.shield && body.is_stalled_since(context_.clock.steady() - patience)) return false;
    const auto range = range_in(body);
    return !range || body.is_resumable() || !body.takes_ranges() ||
           range->begin <= body.received() + max_bytes_before_seek ||
           !body.first_gap({range->begin, range->begin + 1});
  }

  // Nothing unless the request is for a part of it.
  std::optional<core::ByteSpan> range_in(const Body& body) const {
    const auto [kind, offset, length] =
        core::choose_range(request_.fields.joined("Range"), body.length().value_or(0));
    if (kind != core::RangeChoice::Kind::part) return std::nullopt;
    return core::ByteSpan{offset, offset + length};
  }

  bool has_range(const Body& body) const {
    const auto range = range_in(body);
    if (!range) return false;
    const auto last = range->end - 1;
    const auto last_block = last - last % block_size;
    return body.has_news(last) &&
           (range->begin >= last_block || !body.first_gap({range->begin, last_block}));
  }

  std::optional<Obtained> take_arriving() {
    if (!need_.may_fetch()) return std::nullopt;
    auto arrival = context_.cache.look_up_arriving(request_.key(), request_.fields);
    if (!arrival) return std::nullopt;
    const bool has_landed = arrival->state().has_landed;
    const bool is_under_way = !has_landed && !has_range(*arrival->body);
    const bool is_on_disk = has_landed && arrival->body->retention() == Body::Retention::disk;
    if (is_under_way && directives_.only_if_cached) return std::nullopt;
    const auto reason = reason_for_fetch();
    if (!consider(Cached::of(std::move(arrival)))) return std::nullopt;

    auto obtained = take_copy();
    if (obtained && is_under_way) note_collapsed(reason);
    outcome_.used_disk |= is_on_disk;
    return obtained;
  }

  Task<std::optional<Obtained>> take_from_disk() {
    if (copy_ || request_.query || !context_.cache.may_have_on_disk(request_.key()))
      co_return std::nullopt;
    const core::CacheKey key(request_.key());
    std::optional<Cached> cached;
    if (need_.pages)
      cached = co_await context_.cache.look_up_pages(key, request_.fields, *need_.pages);
    if (!cached) {
      const Terms terms{{}, context_.placement, need_.is_source()};
      auto looking = context_.cache.look_up_on_disk(key, request_.fields, terms);
      cached = co_await looking;
    }
    if (!cached) co_return std::nullopt;
    // Memory may have something better of that version by now.
    if (auto held = look_up_in_memory(context_, request_, need_).held)
      cached = Cached::of(std::move(*held));
    outcome_.used_disk |= consider(std::move(*cached));
    co_return take_copy();
  }

  // Only the disk knows of a validation of pages from which no query has been answered yet.
  Task<> update_stored_pages() {
    if (!copy_ || !need_.pages || !copy_->cached.component.content.as<PageFile>()) co_return;
    const core::CacheKey key(request_.key());
    const auto now = co_await context_.cache.look_up_pages(key, request_.fields, *need_.pages);
    if (now && now->version->id == copy_->cached.version->id) copy_->cached.version = now->version;
  }

  // An arrival is found until it is in memory, so in this order one of the two looks finds it.
  std::optional<Obtained> look_again() {
    if (auto arriving = take_arriving()) return arriving;
    if (auto held = look_up_in_memory(context_, request_, need_).held) {
      if (copy_ && copy_->cached.version->id == held->version->id) copy_.reset();
      consider(Cached::of(std::move(*held)));
    }
    return take_copy();
  }

  // Another client's response is used under just the rules that a stored one is.
  Task<std::optional<Obtained>> follow(std::shared_ptr<Coalescer::SharedFetch> fetch) {
    using enum FetchResult::Kind;
    const auto patience = request_.shield ? Duration(std::chrono::hours(1))
                                          : context_.settings.cache.shared_fetch_wait;
    note_collapsed(reason_);
    auto result = co_await context_.shared.coalescer.await_result(*fetch, patience);
    goes_on_sharing_ = result.kind == needless;
    validation_ = nullptr;

    if (result.kind == failed) co_return after_failure(*result.failure);
    if (result.kind != shared) co_return std::nullopt;
    const auto version = result.cached.version;
    if (!version->variant.matches(request_.fields)) {
      sibling_ = version;
      copy_is_example_ = false;
      goes_on_sharing_ = true;
      co_return std::nullopt;
    }

    if (auto held = look_up_in_memory(context_, request_, need_).held)
      consider(Cached::of(std::move(*held)));
    if (result.cached.is_body()) consider(std::move(result.cached));
    if (!copy_ || copy_->cached.version->id != version->id) co_return std::nullopt;
    // The entry's own may have gained its digest since.
    if (copy_->cached.version->freshness.received < version->freshness.received)
      copy_->cached.version = version;
    if (auto obtained = take_copy()) co_return obtained;

    // A fetch that began after this request came, and that the origin could not tell from its own,
    // has validated the copy for it.
    if (fetch->credentials != credentials_) co_return std::nullopt;
    if (fetch->id > arrived_at_)
      co_return from_cache(std::move(*copy_), context_.clock.now(), outcome_);
    validation_ = std::move(fetch);
    goes_on_sharing_ = core::has_validator(version->head.fields);
    co_return std::nullopt;
  }

  std::optional<Obtained> after_failure(const OriginFailure& failure) {
    if (copy_ && need_.copy != Need::Copy::fresh &&
        may_replace_error(context_, request_, copy_->cached,
                          context_.settings.cache.stale_if_unreachable)) {
      return from_cache(std::move(*copy_), context_.clock.now(), outcome_);
    }
    if (request_.shield) throw OriginFailure(failure);
    return std::nullopt;
  }

  bool may_share_fetch() const {
    if (request_.shield) return true;
    return request_.method == "GET" && !directives_.no_cache && !directives_.no_store &&
           directives_.max_age != Duration::zero() && need_.earlier_visits == 0 &&
           !context_.is_bypassed(request_.url) &&
           !Fetch::passes_conditions_on(context_, request_, copy_) &&
           !context_.shared.unshareable.has(request_.key().text(), context_.clock.now());
  }

  std::string variant_key() const {
    const auto& example = copy_ && copy_is_example_ ? copy_->cached.version : sibling_;
    auto key = example ? example->variant.key_for(request_.fields) : "";
    // A client's query may go to a sibling that waits for this node. A peer's only goes up.
    if (request_.query && request_.visit) key += "\npeer";
    return need_.earlier_visits == 0 ? key : key + std::to_string(need_.earlier_visits);
  }

  Forward reason_for_fetch() const {
    if (context_.is_bypassed(request_.url)) return Forward::bypass;
    if (copy_) {
      const auto left = copy_->cached.version->freshness.time_to_live(context_.clock.now());
      return left > Duration::zero() ? Forward::request : Forward::stale;
    }
    if (!sibling_) return Forward::uri_miss;
    return sibling_->variant.matches(request_.fields) ? Forward::miss : Forward::vary_miss;
  }

  void note_collapsed(Forward reason) {
    outcome_.note_forward(reason);
    outcome_.collapsed = true;
  }

  const FetchContext& context_;
  const Request& request_;
  const Need& need_;
  Outcome& outcome_;
  const core::RequestDirectives directives_ = core::RequestDirectives::of(request_.fields);
  const std::string credentials_ = core::credentials_of(request_.fields);
  const core::VersionId arrived_at_ = context_.cache.next_version_id();

  std::optional<Candidate> copy_;  // the newest that has been found
  core::VersionHandle sibling_;    // tells what the URL varies on
  bool copy_is_example_ = true;    // and tells that better
  Forward reason_ = Forward::uri_miss;
  std::unique_ptr<Coalescer::Leader> leader_;
  std::shared_ptr<Coalescer::SharedFetch> validation_;  // the last, if that began too early
  bool goes_on_sharing_ = false;
};

}  // namespace

Task<Obtained> obtain_after_miss(const FetchContext& context, const Request& request,
                                 const Need& need, std::optional<Candidate> stored,
                                 core::VersionHandle sibling, Outcome& outcome) {
  Miss miss(context, request, need, std::move(stored), std::move(sibling), outcome);
  co_return co_await miss.resolve();
}

}  // namespace structcache::server
