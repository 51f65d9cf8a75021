#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "core/bytes.hpp"
#include "core/store/key.hpp"
#include "core/store/version.hpp"
#include "server/net/task.hpp"

namespace structcache::server {

namespace disk_tier {
class StoredBody;
class Tier;
}  // namespace disk_tier

// The blocks that the disk has of one body. Safe to use from any loop, and no call does I/O on the
// caller's thread. Writes and entering take effect in the order of the disk's other changes.
class BodyFile {
 public:
  BodyFile(std::shared_ptr<disk_tier::Tier> tier, std::shared_ptr<disk_tier::StoredBody> stored)
      : tier_(std::move(tier)), stored_(std::move(stored)) {}
  BodyFile(const BodyFile&) = delete;
  ~BodyFile();

  bool has(std::size_t number) const;
  std::size_t present_blocks() const;

  // Gives what `keep` makes of the block on the disk's thread, so that no whole block waits for a
  // loop uncharged. Nothing if it is damaged or gone. Reads are served in order of arrival.
  Task<std::optional<core::Bytes>> read(std::size_t number,
                                        std::function<core::Bytes(std::string_view)> keep);

  // Tells `done`, on another thread, whether that worked. After a failure nothing more is kept.
  void write(std::size_t number, core::Bytes block, std::function<void(bool)> done);

  // Lets look-ups find the blocks written so far, in place of the entries for the same request.
  void enter(core::KeyView key, const core::Version& version, std::uint64_t length, double cost);

  // An open file outlasts its entry, and takes a descriptor. Reading and writing open it too.
  void open();
  void close();

 private:
  const std::shared_ptr<disk_tier::Tier> tier_;
  std::shared_ptr<disk_tier::StoredBody> stored_;
};

}  // namespace structcache::server
