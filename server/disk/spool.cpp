#include "server/disk/spool.hpp"

#include "server/disk/blocks.hpp"
#include "server/http/problem.hpp"

namespace structcache::server::disk_tier {

Spool::Spool(std::shared_ptr<Tier> tier, Tier::Arrival& arrival,
             std::shared_ptr<BodyStream> content)
    : tier_(std::move(tier)),
      content_(std::move(content)),
      length_(content_->length()),
      arrival_(&arrival),
      writer_(std::make_shared<BodyWriter>(tier_->catalog())) {}

Task<std::string_view> Spool::next() {
  try {
    const auto bytes = co_await content_->next();
    if (arrival_) co_await copy(bytes);
    co_return bytes;
  } catch (...) {
    give_up();
    throw;
  }
}

Task<> Spool::copy(std::string_view bytes) {
  received_ += bytes.size();
  unwritten_ += bytes;
  const bool is_whole = length_ ? received_ == *length_ : bytes.empty();
  const auto due = is_whole ? unwritten_.size() : unwritten_.size() / block_size * block_size;

  bool is_well = may_go_on() && (is_whole || !bytes.empty());
  if (is_well && due > 0) is_well = co_await write(due);
  if (!is_well) {
    give_up();
  } else if (is_whole) {
    tier_->finish_arrival(*std::exchange(arrival_, nullptr), std::move(writer_));
  }
}

Task<bool> Spool::write(std::size_t size) {
  bool is_written = false;
  const std::function<void()> work = [&] {
    is_written = writer_->write(std::string_view(unwritten_).substr(0, size));
  };
  try {
    co_await tier_->workers().run(work);
  } catch (const Problem&) {
    tier_->note_dropped_write();
  }
  unwritten_.erase(0, size);
  co_return is_written;
}

// Content of unknown length may have no end, and must not push out everything else.
bool Spool::may_go_on() const {
  const auto room = tier_->catalog().room();
  const bool fits = length_ ? received_ <= *length_ && *length_ <= room : received_ <= room / 4;
  return fits && !arrival_->is_cancelled;
}

void Spool::give_up() {
  if (arrival_) tier_->abandon_arrival(*std::exchange(arrival_, nullptr), std::move(writer_));
  unwritten_ = {};
}

}  // namespace structcache::server::disk_tier
