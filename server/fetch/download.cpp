#include "server/fetch/download.hpp"

#include "core/eviction/cost_model.hpp"
#include "core/store/content_hasher.hpp"
#include "server/net/pooled.hpp"

namespace structcache::server {
namespace {

// When every reader has left, this much more is still worth fetching for the next.
constexpr std::uint64_t max_unread_rest = 4 << 20;

// A player hangs up after a look at the start, and asks again at once. Breaking off in between
// would waste all that is on the wire.
constexpr Duration unread_grace = std::chrono::seconds(1);
constexpr std::uint64_t max_bytes_in_grace = 64 << 20;

// Most content of unknown length is small.
constexpr std::size_t first_unsized_buffer = 16 << 10;

class BlockFiller {
 public:
  BlockFiller(const FetchContext& context, Download& download, const core::ResponseHead& head)
      : context_(context),
        download_(download),
        body_(*download.arrival->body),
        claim_(download.claim),
        length_(body_.length()) {
    if (claim_.span().begin == 0) hasher_.emplace(head);
  }

  // False if it stops because the rest is not wanted.
  Task<bool> run() {
    auto unwanted = claim_.span().begin - download_.source_offset;
    while (claim_.span().size() > 0) {
      const auto chunk = co_await download_.source->next();
      if (chunk.empty()) break;
      auto bytes = chunk.view().substr(std::min<std::uint64_t>(unwanted, chunk.size()));
      unwanted -= chunk.size() - bytes.size();
      while (!bytes.empty() && claim_.span().size() > 0) {
        if (filled_ == buffer_.size()) {
          if (claim_.span().begin % block_size == 0 && body_.is_overtaken(claim_)) co_return false;
          co_await make_room();
        }
        bytes.remove_prefix(append(bytes));
      }
      if (claim_.span().size() > 0 && is_abandoned()) co_return false;
    }
    if (!length_) {
      finish();
    } else if (claim_.span().size() > 0) {
      throw Problem(problems::cut_response, "The origin sent less than it announced.");
    }
    co_return true;
  }

  // 0 unless it has brought the whole body.
  std::uint64_t digest() const {
    return hasher_ && claim_.span().begin == body_.length() ? hasher_->digest() : 0;
  }

 private:
  std::size_t append(std::string_view bytes) {
    bytes = bytes.substr(0, buffer_.size() - filled_);
    filled_ += bytes.copy(room_ + filled_, bytes.size());
    if (hasher_) hasher_->add(bytes);
    body_.fill(claim_, buffer_.slice(0, filled_), context_.clock.steady());
    if (claim_.span().begin > download_.allotment.max_held)
      body_.shorten_retention(Body::Retention::window);
    return bytes.size();
  }

  // Moves on to a buffer with room, which starts with what has come of the current block.
  Task<> make_room() {
    const auto position = claim_.span().begin;
    const auto begun = position % block_size;
    const auto size =
        length_ ? std::min<std::uint64_t>(block_size, *length_ - (position - begun))
                : std::clamp<std::uint64_t>(4 * position, first_unsized_buffer, block_size);
    const auto start = filled_ == begun ? buffer_ : body_.start_of_block(claim_);
    buffer_ = {};
    if (length_ && is_uncharged(*length_)) {
      std::tie(buffer_, room_) = core::Bytes::blank(size);
    } else {
      auto charge = co_await charge_for(size);
      std::tie(buffer_, room_) = blank_block(size, std::move(charge));
    }
    filled_ = start.view().copy(room_, begun);
  }

  Task<MemoryBudget::Charge> charge_for(std::size_t size) {
    auto& budget = context_.cache.work_memory();
    auto& allotment = download_.allotment;
    if (body_.retention() == Body::Retention::memory) {
      auto charge = allotment.reservation.split(size);
      if (!charge)
        charge = budget.take(
            size, size == first_unsized_buffer ? MemoryBudget::Urgency::needed : allotment.urgency);
      if (charge) co_return std::move(*charge);
      body_.shorten_retention(length_ && body_.file() ? Body::Retention::disk
                                                      : Body::Retention::window);
    }
    while (const auto moved = body_.hold_back(claim_, budget.is_tight())) co_await moved->wait();
    co_return budget.force(size);
  }

  void finish() {
    const auto rest = buffer_.view().substr(0, filled_ % block_size);
    body_.finish(claim_,
                 copy_to_last_block(rest, claim_.span().begin, context_.cache.work_memory()));
  }

  bool is_abandoned() {
    const auto [position, end] = claim_.span();
    if (body_.is_wanted(claim_)) {
      unread_since_.reset();
      return false;
    }
    if (body_.retention() == Body::Retention::window) return true;
    const auto state = download_.arrival->state();
    if (!state.version || state.is_outdated) return true;
    if (download_.needs_no_reader || (length_ ? end - position : position) <= max_unread_rest)
      return false;

    const auto now = context_.clock.steady();
    if (!unread_since_) unread_since_ = {now, position};
    return !state.is_approved || now - unread_since_->first >= unread_grace ||
           position - unread_since_->second >= max_bytes_in_grace;
  }

  const FetchContext& context_;
  Download& download_;
  Body& body_;
  Body::Claim& claim_;
  const std::optional<std::uint64_t> length_;
  std::optional<core::ContentHasher> hasher_;
  core::Bytes buffer_;
  char* room_ = nullptr;
  std::size_t filled_ = 0;
  std::optional<std::pair<Duration, std::uint64_t>> unread_since_;  // the time and the position
};

Task<> run_download(const FetchContext& context, [[maybe_unused]] std::shared_ptr<void> lease,
                    std::shared_ptr<Download> download) {
  auto& body = *download->arrival->body;
  const auto version = download->arrival->state().version;
  const core::ResponseHead unstored;
  const auto start = download->claim.span().begin;
  std::uint64_t digest = 0;
  try {
    BlockFiller filler(context, *download, version ? version->head : unstored);
    const bool is_done = co_await filler.run();
    digest = filler.digest();
    if (!is_done && !body.is_resumable())
      body.fail({problems::cut_response, "The download was given up. Ask again."}, true);
  } catch (const Problem& problem) {
    body.fail(problem, false);
  } catch (const std::bad_alloc&) {
    body.fail(overload("The proxy is out of memory."), true);
  }
  // The connection is free for the next request before any reader has the last byte.
  download->source.reset();
  download->permit.reset();
  download->allotment = {};

  const auto cost = core::miss_cost(core::cost_model_named(context.settings.cache.cost_model),
                                    {body.length().value_or(download->claim.span().begin - start),
                                     download->since_request.elapsed()});
  co_await context.cache.land(download->arrival, digest, cost);
  download.reset();
}

}  // namespace

void start_download(const FetchContext& context, Download download) {
  spawn(run_download(context, context.lease(), make_pooled<Download>(std::move(download))));
}

}  // namespace structcache::server
