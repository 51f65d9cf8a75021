#include "server/cache/body.hpp"

#include <algorithm>

namespace structcache::server {
namespace {

// One being written and one waiting keep the disk busy.
constexpr std::size_t max_unwritten_blocks = 2;

std::size_t block_of(std::uint64_t position) {
  return position / block_size;
}

std::size_t blocks_in(std::uint64_t length) {
  return (length + block_size - 1) / block_size;
}

}  // namespace

Body::Body(std::optional<std::uint64_t> length, bool is_resumable, Retention retention,
           std::shared_ptr<BodyFile> file)
    : file_(std::move(file)),
      length_(length),
      is_resumable_(is_resumable),
      is_file_open_(file_ != nullptr),
      retention_(retention) {}

std::optional<std::uint64_t> Body::length() const {
  const std::scoped_lock lock(mutex_);
  return length_;
}

Body::Retention Body::retention() const {
  const std::scoped_lock lock(mutex_);
  return retention_;
}

bool Body::is_resumable() const {
  const std::scoped_lock lock(mutex_);
  return is_resumable_;
}

std::optional<Problem> Body::failure() const {
  const std::scoped_lock lock(mutex_);
  return failure_;
}

std::uint64_t Body::received() const {
  const std::scoped_lock lock(mutex_);
  return received_;
}

std::size_t Body::bytes_in_memory() const {
  const std::scoped_lock lock(mutex_);
  return full_bytes_;
}

std::optional<std::uint64_t> Body::first_gap(core::ByteSpan span) const {
  const std::scoped_lock lock(mutex_);
  return find_gap(span);
}

std::optional<std::uint64_t> Body::first_missing(core::ByteSpan span) const {
  const std::scoped_lock lock(mutex_);
  while (const auto gap = find_gap(span)) {
    span.begin = std::max(span.begin, end_of_begun(block_of(*gap)));
    if (span.begin >= span.end) break;
    const auto claim = std::ranges::find_if(claims_, [&](const core::ByteSpan& claimed) {
      return claimed.begin <= span.begin && span.begin < claimed.end;
    });
    if (claim == claims_.end()) return span.begin;
    span.begin = claim->end;
  }
  return std::nullopt;
}

std::optional<std::vector<core::Bytes>> Body::blocks() const {
  const std::scoped_lock lock(mutex_);
  if (length_ != full_bytes_) return std::nullopt;
  std::vector<core::Bytes> all;
  all.reserve(blocks_.size());
  for (const auto& [number, block] : blocks_) all.push_back(block.bytes);
  return all;
}

bool Body::is_stalled_since(Duration time) const {
  const std::scoped_lock lock(mutex_);
  return last_arrival_ < time &&
         std::ranges::any_of(claims_, [](const auto& claim) { return claim.size() > 0; });
}

std::optional<Body::Cursor> Body::attach() {
  const std::scoped_lock lock(mutex_);
  if (retention_ == Retention::window || (failure_ && !is_resumable_)) return std::nullopt;
  return cursors_.insert(cursors_.end(), {0, unknown_end});
}

void Body::aim(Cursor cursor, core::ByteSpan span) {
  const std::scoped_lock lock(mutex_);
  *cursor = span;
}

Body::Step Body::step(Cursor cursor, std::uint64_t position) {
  const std::scoped_lock lock(mutex_);
  cursor->begin = position;
  if (retention_ == Retention::window) {
    drop_unneeded_blocks();
    waiting_downloads_.wake_all();
  }
  auto step = look_at(position);
  if (step.kind == Step::Kind::coming) step.news = waiting_readers_.add();
  is_file_open_ = is_file_open_ || step.kind == Step::Kind::on_disk;
  return step;
}

bool Body::has_news(std::uint64_t position) const {
  const std::scoped_lock lock(mutex_);
  const auto kind = look_at(position).kind;
  return kind != Step::Kind::coming && kind != Step::Kind::missing;
}

void Body::detach(Cursor cursor) {
  const std::scoped_lock lock(mutex_);
  cursors_.erase(cursor);
  if (retention_ == Retention::window) drop_unneeded_blocks();
  waiting_downloads_.wake_all();
  tidy_if_idle();
}

Body::Claim Body::claim(core::ByteSpan span, Duration now) {
  const std::scoped_lock lock(mutex_);
  last_arrival_ = now;
  return {shared_from_this(), claims_.insert(claims_.end(), span)};
}

std::optional<Body::Claim> Body::claim_gap(core::ByteSpan wanted, std::uint64_t near,
                                           Duration now) {
  const std::scoped_lock lock(mutex_);
  const auto step = look_at(wanted.begin);
  if (step.kind != Step::Kind::missing &&
      (step.kind != Step::Kind::coming || step.distance <= near))
    return std::nullopt;

  const auto first = block_of(wanted.begin);
  auto end = first + 1;
  const auto is_begun = [&](const auto& claim) { return block_of(claim.begin) == end; };
  while (end * block_size < wanted.end && !has_block(end) &&
         std::ranges::none_of(claims_, is_begun))
    ++end;
  const core::ByteSpan gap{end_of_begun(first),
                           std::min<std::uint64_t>(end * block_size, *length_)};
  last_arrival_ = now;
  return Claim(shared_from_this(), claims_.insert(claims_.end(), gap));
}

void Body::forgo_ranges(Claim& claim) {
  const std::scoped_lock lock(mutex_);
  takes_ranges_ = false;
  claim.span_->end = length_.value_or(unknown_end);
}

void Body::shorten(Claim& claim, std::uint64_t end) {
  const std::scoped_lock lock(mutex_);
  claim.span_->end = std::min(claim.span_->end, end);
}

bool Body::takes_ranges() const {
  const std::scoped_lock lock(mutex_);
  return takes_ranges_;
}

core::Bytes Body::start_of_block(const Claim& claim) const {
  const std::scoped_lock lock(mutex_);
  const auto begun = blocks_.find(block_of(claim.span_->begin));
  return begun == blocks_.end() ? core::Bytes()
                                : begun->second.bytes.slice(0, claim.span_->begin % block_size);
}

void Body::fill(Claim& claim, core::Bytes block, Duration now) {
  const std::scoped_lock lock(mutex_);
  auto& position = claim.span_->begin;
  const auto number = block_of(position);
  position = number * block_size + block.size();
  received_ = std::max(received_, position);
  last_arrival_ = now;
  if (has_block(number)) return;

  if (block.size() == block_size || position == length_) {
    add_full_block(number, std::move(block));
  } else if (auto& begun = blocks_[number]; begun.bytes.size() < block.size()) {
    begun.bytes = std::move(block);
  }
  if (claim.span_->size() > 0) waiting_readers_.wake_all();
}

void Body::finish(Claim& claim, core::Bytes last_block) {
  const std::scoped_lock lock(mutex_);
  length_ = claim.span_->end = claim.span_->begin;
  if (!last_block.empty()) add_full_block(block_of(*length_), std::move(last_block));
}

bool Body::is_overtaken(const Claim& claim) const {
  const std::scoped_lock lock(mutex_);
  const auto number = block_of(claim.span_->begin);
  const auto is_rival = [&](const core::ByteSpan& other) {
    return other.size() > 0 && block_of(other.begin) == number;
  };
  // Only a later claim counts, so that two never give way to each other.
  return is_resumable_ && takes_ranges_ && retention_ != Retention::window &&
         (has_block(number) ||
          std::any_of(std::next(Spans::const_iterator(claim.span_)), claims_.end(), is_rival));
}

bool Body::is_wanted(const Claim& claim) const {
  const std::scoped_lock lock(mutex_);
  return std::ranges::any_of(cursors_, [&](const core::ByteSpan& cursor) {
    return cursor.end > claim.span_->begin && cursor.begin < claim.span_->end;
  });
}

std::optional<Wakeup> Body::hold_back(const Claim& claim, bool is_memory_short) {
  const std::scoped_lock lock(mutex_);
  const auto lags = [&](const core::ByteSpan& cursor) {
    return cursor.begin + block_size < claim.span_->begin;
  };
  // The fastest reader sets the pace, for as long as there is memory to keep the rest for the
  // others.
  const bool is_ahead = retention_ == Retention::disk
                            ? unwritten_ >= max_unwritten_blocks
                            : retention_ == Retention::window &&
                                  std::ranges::any_of(cursors_, lags) &&
                                  (is_memory_short || std::ranges::all_of(cursors_, lags));
  return is_ahead ? std::optional(waiting_downloads_.add()) : std::nullopt;
}

void Body::fail(const Problem& problem, bool is_final) {
  const std::scoped_lock lock(mutex_);
  failure_ = problem;
  is_resumable_ = is_resumable_ && !is_final;
}

void Body::take_from_disk(std::size_t number, core::Bytes block) {
  const std::scoped_lock lock(mutex_);
  full_bytes_ += block.size();
  blocks_[number] = {std::move(block), true};
  if (full_bytes_ == length_) tidy_if_idle();
}

void Body::shorten_retention(Retention retention) {
  const std::scoped_lock lock(mutex_);
  retention_ = std::max(retention_, retention);
  drop_unneeded_blocks();
}

void Body::shed() {
  const std::scoped_lock lock(mutex_);
  if (cursors_.empty() || !claims_.empty() || retention_ != Retention::memory) return;
  if (file_ && unwritten_ == 0 && file_->present_blocks() >= blocks_.size()) {
    file_->open();
    is_file_open_ = true;
    retention_ = Retention::disk;
  } else {
    retention_ = Retention::window;
    if (is_resumable_ && takes_ranges_) {
      blocks_.clear();
      full_bytes_ = 0;
    }
  }
  drop_unneeded_blocks();
}

void Body::release(Spans::iterator claim) {
  const std::scoped_lock lock(mutex_);
  claims_.erase(claim);
  waiting_readers_.wake_all();
  tidy_if_idle();
}

void Body::note_written(std::size_t number, bool has_worked) {
  const std::scoped_lock lock(mutex_);
  --unwritten_;
  waiting_downloads_.wake_all();
  if (retention_ != Retention::disk) return;
  if (!has_worked) {
    retention_ = Retention::window;
  } else if (const auto written = blocks_.extract(number)) {
    full_bytes_ -= written.mapped().is_full ? written.mapped().bytes.size() : 0;
  }
}

bool Body::has_block(std::size_t number) const {
  const auto block = blocks_.find(number);
  return (block != blocks_.end() && block->second.is_full) || (file_ && file_->has(number));
}

std::optional<std::uint64_t> Body::find_gap(core::ByteSpan span) const {
  span.end = std::min(span.end, length_.value_or(unknown_end));
  const bool is_whole = length_ && (full_bytes_ == *length_ ||
                                    (file_ && file_->present_blocks() == blocks_in(*length_)));
  if (is_whole || span.begin >= span.end) return std::nullopt;
  for (auto number = block_of(span.begin); number * block_size < span.end; ++number) {
    if (!has_block(number)) return number * block_size;
  }
  return std::nullopt;
}

std::uint64_t Body::end_of_begun(std::size_t number) const {
  const auto begun = blocks_.find(number);
  return number * block_size + (begun == blocks_.end() ? 0 : begun->second.bytes.size());
}

Body::Step Body::look_at(std::uint64_t position) const {
  using enum Step::Kind;
  const auto number = block_of(position);
  const auto withholds = [&](const core::ByteSpan& claim) {
    return claim.size() == 0 && position <= claim.end &&
           (position == length_ || (position < claim.end && number == block_of(claim.end - 1)));
  };
  if (std::ranges::any_of(claims_, withholds)) return {coming};
  if (position == length_) return {end};

  const auto block = blocks_.find(number);
  if (const auto offset = position % block_size;
      block != blocks_.end() && offset < block->second.bytes.size()) {
    return {in_memory, block->second.bytes.slice(offset, block_size)};
  }
  if (file_ && file_->has(number)) return {on_disk};

  Step step{.kind = missing, .distance = unknown_end};
  for (const auto& claim : claims_) {
    if (position < claim.begin || position >= claim.end) continue;
    step.kind = coming;
    step.distance = std::min(step.distance, position - claim.begin);
  }
  return step;
}

void Body::add_full_block(std::size_t number, core::Bytes bytes) {
  // A body of one block goes to the disk whole.
  if (file_ && retention_ != Retention::window && length_.value_or(unknown_end) > block_size) {
    ++unwritten_;
    is_file_open_ = true;
    file_->write(number, bytes, [body = weak_from_this(), number](bool has_worked) {
      if (const auto still_there = body.lock()) still_there->note_written(number, has_worked);
    });
  }
  full_bytes_ += bytes.size();
  blocks_[number] = {std::move(bytes), true};
}

void Body::drop_unneeded_blocks() {
  if (retention_ == Retention::memory) return;
  auto slowest = unknown_end;
  for (const auto& cursor : cursors_) slowest = std::min(slowest, cursor.begin);
  const auto last =
      retention_ == Retention::window ? blocks_.lower_bound(block_of(slowest)) : blocks_.end();
  for (auto block = blocks_.begin(); block != last;) {
    const auto& [number, held] = *block;
    const bool may_go = held.is_full && (retention_ == Retention::window || file_->has(number));
    if (may_go) full_bytes_ -= held.bytes.size();
    block = may_go ? blocks_.erase(block) : std::next(block);
  }
}

void Body::tidy_if_idle() {
  if (!cursors_.empty() || !claims_.empty()) return;
  if (length_ != full_bytes_)
    std::erase_if(blocks_, [](const auto& block) { return !block.second.is_full; });
  if (std::exchange(is_file_open_, false)) file_->close();
}

}  // namespace structcache::server
