#pragma once

#include <atomic>
#include <list>
#include <map>
#include <mutex>
#include <optional>

#include "core/http/range.hpp"
#include "server/disk/body_file.hpp"
#include "server/http/problem.hpp"
#include "server/net/wakeup.hpp"
#include "server/work/block_memory.hpp"

namespace structcache::server {

// The content of one version, as a row of immutable blocks. Each is in memory, on disk, on its way
// or missing. Downloads fill in blocks while readers follow, each at its own pace and on any loop.
class Body : public std::enable_shared_from_this<Body> {
  using Spans = std::list<core::ByteSpan>;

 public:
  // How long a block stays in memory.
  enum class Retention {
    memory,  // as long as the body
    disk,    // until it is written
    window,  // until every reader has passed it; such a body is not stored, and gets no new reader
  };

  static constexpr std::uint64_t unknown_end = UINT64_MAX;

  // What a reader has yet to read.
  using Cursor = Spans::iterator;

  // A download's right to fill in some bytes. It starts where the download has got to.
  class Claim {
   public:
    Claim(std::shared_ptr<Body> body, Spans::iterator span) : body_(std::move(body)), span_(span) {}
    Claim(Claim&&) = default;
    Claim& operator=(Claim&&) = delete;
    ~Claim() {
      if (body_) body_->release(span_);
    }

    // Only its owner changes it, so only its owner may ask.
    core::ByteSpan span() const { return *span_; }

   private:
    friend class Body;
    std::shared_ptr<Body> body_;
    Spans::iterator span_;
  };

  // What there is at a reader's position.
  struct Step {
    enum class Kind { in_memory, on_disk, coming, missing, end };

    Kind kind = Kind::missing;
    core::Bytes bytes;           // up to the end of their block
    std::optional<Wakeup> news;  // of bytes that are coming
    std::uint64_t distance = 0;  // that their download has yet to go
  };

  // A body is resumable if a range of it can be asked for under a strong validator.
  Body(std::optional<std::uint64_t> length, bool is_resumable, Retention retention,
       std::shared_ptr<BodyFile> file);

  const std::shared_ptr<BodyFile>& file() const { return file_; }
  std::optional<std::uint64_t> length() const;
  Retention retention() const;
  bool is_resumable() const;
  std::optional<Problem> failure() const;

  // How far the furthest download has got.
  std::uint64_t received() const;

  // Of the full blocks.
  std::size_t bytes_in_memory() const;

  // Where the first block of `span` starts that is not here; nothing if there is none.
  std::optional<std::uint64_t> first_gap(core::ByteSpan span) const;

  // The first byte of `span` that is not on its way either.
  std::optional<std::uint64_t> first_missing(core::ByteSpan span) const;

  // Every block, if all are in memory.
  std::optional<std::vector<core::Bytes>> blocks() const;

  // Whether a download is under way, and has had nothing since then.
  bool is_stalled_since(Duration time) const;

  // For readers.

  // Nothing if the body can no longer be read from its start.
  std::optional<Cursor> attach();
  void aim(Cursor cursor, core::ByteSpan span);
  Step step(Cursor cursor, std::uint64_t position);
  bool has_news(std::uint64_t position) const;
  void detach(Cursor cursor);

  // For downloads.

  Claim claim(core::ByteSpan span, Duration now);

  // The missing bytes from about `wanted.begin` on, in whole blocks and up to the next that are
  // here or claimed. Nothing if a download is within `near` bytes of them, or they have come.
  std::optional<Claim> claim_gap(core::ByteSpan wanted, std::uint64_t near, Duration now);

  // For a claim that is to go on to the body's end, as its origin gives no ranges.
  void forgo_ranges(Claim& claim);
  bool takes_ranges() const;

  // For a claim whose response ends early.
  void shorten(Claim& claim, std::uint64_t end);

  // The start of the claim's first block, if an earlier download broke off within that.
  core::Bytes start_of_block(const Claim& claim) const;

  // Takes the claim's current block, as far as it has come. The last block of a claim is withheld
  // until the claim ends: whoever has the last byte may ask again at once, and should get a hit.
  void fill(Claim& claim, core::Bytes block, Duration now);

  // Ends content of unknown length.
  void finish(Claim& claim, core::Bytes last_block);

  // Whether the claim has come to a block that another download has brought, or is bringing.
  bool is_overtaken(const Claim& claim) const;
  bool is_wanted(const Claim& claim) const;

  // A signal to wait for, if a download must not run further ahead of the disk or of its readers.
  std::optional<Wakeup> hold_back(const Claim& claim, bool is_memory_short);

  // Readers get `problem` at the first missing byte. Unless `is_final`, a resumable body has them
  // ask for that first.
  void fail(const Problem& problem, bool is_final);

  // For a body that has no reader yet.
  void take_from_disk(std::size_t number, core::Bytes block);

  // Only ever makes it shorter.
  void shorten_retention(Retention retention);

  // Frees the blocks that its readers can get again from the disk or the origin.
  void shed();

  // How often the store holds it: twice, while it is put in again with more blocks.
  std::atomic<int> residences = 0;

 private:
  struct Block {
    core::Bytes bytes;
    bool is_full = false;
  };

  void release(Spans::iterator claim);
  void note_written(std::size_t number, bool has_worked);

  // These need the lock.
  bool has_block(std::size_t number) const;
  std::optional<std::uint64_t> find_gap(core::ByteSpan span) const;
  std::uint64_t end_of_begun(std::size_t number) const;
  Step look_at(std::uint64_t position) const;
  void add_full_block(std::size_t number, core::Bytes bytes);
  void drop_unneeded_blocks();
  void tidy_if_idle();

  const std::shared_ptr<BodyFile> file_;  // may be null

  mutable std::mutex mutex_;
  std::optional<std::uint64_t> length_;
  bool is_resumable_;
  bool takes_ranges_ = true;
  bool is_file_open_;
  Retention retention_;
  std::map<std::size_t, Block> blocks_;  // those in memory
  std::size_t full_bytes_ = 0;
  std::size_t unwritten_ = 0;
  std::uint64_t received_ = 0;
  Duration last_arrival_{};
  std::optional<Problem> failure_;
  Spans cursors_;
  Spans claims_;
  WaitList waiting_readers_;
  WaitList waiting_downloads_;
};

}  // namespace structcache::server
