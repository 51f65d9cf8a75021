#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "core/store/version.hpp"

namespace structcache::server {

namespace disk_tier {
class StoredBody;
class Tier;
}  // namespace disk_tier

// Stands for the settings under which a document was read. Pages from another reading are of no
// use.
using Reading = std::uint64_t;

// The pages of a parsed document, on their way to the disk.
struct ComingPages {
  using Sink = std::function<void(std::string_view)>;

  Reading reading = 0;
  // Gives their bytes in order. It is called on the disk's thread.
  std::function<void(const Sink&)> write;
  std::size_t held_bytes = 0;  // of memory, for as long as `write` is kept
};

// The pages that the disk has of one document, as bytes that carry their own checksums. It outlasts
// its entry. Safe to use from any thread.
class PageFile {
 public:
  // What is stored before those bytes.
  static std::string preamble(Reading reading, const core::Version& version);

  PageFile(std::shared_ptr<disk_tier::Tier> tier, std::shared_ptr<disk_tier::StoredBody> stored)
      : tier_(std::move(tier)), stored_(std::move(stored)) {}
  PageFile(const PageFile&) = delete;
  ~PageFile();

  std::uint64_t size() const;
  // Waits for the disk, and checks nothing. Gives nothing unless all of these bytes are there.
  std::optional<std::string> read_at(std::uint64_t offset, std::size_t size) const;

  // Drops its entry, for when it has proved unreadable.
  void discard() const;

 private:
  const std::shared_ptr<disk_tier::Tier> tier_;
  std::shared_ptr<disk_tier::StoredBody> stored_;
};

}  // namespace structcache::server
