#include "server/fetch/body_reader.hpp"

#include "server/net/pooled.hpp"

namespace structcache::server {
namespace {

// A download that is this near is always waited for.
constexpr std::uint64_t near_bytes = 4 * block_size;

// One that is further is watched this long. It must come a fifth nearer each time, and so be here
// in under half a second; otherwise the reader has a range fetched.
constexpr Duration watching_time{100};

constexpr int max_fruitless_fetches = 2;

// What a reader keeps of a block from the disk when memory is short.
constexpr std::size_t small_slice = 32 << 10;

}  // namespace

std::shared_ptr<BodyReader> BodyReader::open(const FetchContext& context, const Request& request,
                                             const Cached& cached) {
  const auto cursor = cached.body->attach();
  if (!cursor) return nullptr;
  auto reader = make_pooled<BodyReader>(context, cached.body, *cursor);
  reader->arrival_ = cached.arrival;
  if (cached.body->is_resumable()) reader->gaps_.emplace(context, request, cached);
  return reader;
}

BodyReader::BodyReader(const FetchContext& context, std::shared_ptr<Body> body, Body::Cursor cursor)
    : lease_(context.lease()),
      context_(context),
      body_(std::move(body)),
      cursor_(cursor),
      end_(body_->length().value_or(Body::unknown_end)) {}

std::optional<std::uint64_t> BodyReader::length() const {
  return end_ == Body::unknown_end ? std::nullopt : std::optional(end_ - begin_);
}

bool BodyReader::has_news() const {
  return is_passing() ? passing_->has_news() : position_ == end_ || body_->has_news(position_);
}

bool BodyReader::narrow(std::uint64_t offset, std::uint64_t length) {
  const auto whole = this->length();
  if (!whole || position_ != begin_ || offset > *whole || length > *whole - offset) return false;
  position_ = begin_ += offset;
  end_ = begin_ + length;
  body_->aim(cursor_, {begin_, end_});
  return true;
}

Task<core::Bytes> BodyReader::next() {
  using enum Body::Step::Kind;
  while (position_ != end_ && ready_.empty()) {
    if (is_passing()) {
      try {
        ready_ = co_await passing_->next();
      } catch (const Problem& problem) {
        body_->fail(problem, false);
      }
      if (ready_.empty()) passing_.reset();
      continue;
    }
    auto step = body_->step(cursor_, position_);
    if (step.kind == end) break;
    if (step.kind == in_memory) {
      ready_ = std::move(step.bytes);
    } else if (step.kind == on_disk && !has_lost_file_) {
      co_await read_from_disk();
    } else if (step.kind == coming) {
      co_await await_download(std::move(step));
    } else {
      co_await fetch_missing();
    }
  }
  const auto limit = passing_ && !is_passing() ? passing_from_ : end_;
  const auto bytes = std::exchange(ready_, {}).slice(0, limit - position_);
  position_ += bytes.size();
  fruitless_fetches_ = 0;
  approach_.reset();
  co_return bytes;
}

Task<> BodyReader::await_download(Body::Step step) {
  const auto& clock = context_.clock;
  if (step.distance <= near_bytes || !body_->is_resumable() || !body_->takes_ranges() ||
      fruitless_fetches_ > 0) {
    co_await step.news->wait();
    co_return;
  }
  if (approach_ && clock.steady() - approach_->since >= watching_time) {
    const bool is_slow = step.distance > approach_->distance / 5 * 4;
    approach_.reset();
    if (is_slow) {
      try {
        co_await fetch_missing();
      } catch (const Problem&) {
        // The download under way may yet bring these bytes.
        ++fruitless_fetches_;
      }
      co_return;
    }
  }
  if (!approach_) approach_ = {clock.steady(), step.distance};
  co_await clock.wait(*step.news, watching_time);
}

Task<> BodyReader::read_from_disk() {
  const std::function<core::Bytes(std::string_view)> keep = [this](std::string_view block) {
    auto& budget = context_.cache.work_memory();
    const auto rest = block.substr(position_ % block_size, end_ - position_);
    if (auto charge = budget.take(rest.size(), MemoryBudget::Urgency::optional))
      return copy_to_block(rest, std::move(*charge));
    const auto slice = rest.substr(0, small_slice);
    return copy_to_block(slice, budget.force(slice.size()));
  };
  if (auto bytes = co_await body_->file()->read(position_ / block_size, keep)) {
    ready_ = std::move(*bytes);
    co_return;
  }
  // Nobody else is to find this body, and this reader goes to the origin if it can.
  has_lost_file_ = true;
  body_->fail({problems::cut_response, "The copy in the disk cache is damaged. Ask again."}, false);
  body_->shorten_retention(Body::Retention::window);
}

Task<> BodyReader::fetch_missing() {
  if (!gaps_ || !body_->is_resumable() || ++fruitless_fetches_ > max_fruitless_fetches) {
    throw body_->failure().value_or(
        Problem(problems::cut_response, "The origin does not send the rest of the content."));
  }
  const core::ByteSpan wanted{position_, end_};
  passing_.reset();
  passing_from_ = position_;
  if (body_->retention() == Body::Retention::window) {
    // It lets go of the blocks that it would not come back to.
    body_->aim(cursor_, {end_, end_});
    passing_ = co_await gaps_->pass(wanted);
  } else {
    passing_ = co_await gaps_->fetch(wanted, near_bytes);
  }
}

std::optional<std::uint64_t> BodyReader::first_lacking() const {
  return gaps_ ? body_->first_missing({position_, end_}) : std::nullopt;
}

Task<> BodyReader::fetch_ahead(Outcome& outcome) {
  const auto gap = first_lacking();
  if (!gap) co_return;
  outcome.note_forward(Forward::partial);
  try {
    const core::ByteSpan wanted{*gap, end_};
    passing_ = co_await gaps_->fetch(wanted, near_bytes);
    passing_from_ = *gap;
    if (outcome.forward == Forward::partial) outcome.forward_status = gaps_->status();
  } catch (const ContentChanged&) {
    throw;
  } catch (const Problem&) {
    if (*gap == position_) throw;
  }
}

}  // namespace structcache::server
