#include "server/disk/body_file.hpp"

#include "server/disk/stored_body.hpp"
#include "server/disk/tier.hpp"

namespace structcache::server {

// Closing a file that has been deleted meanwhile frees its blocks, which takes time.
BodyFile::~BodyFile() {
  tier_->changes().push({.apply = [held = std::move(stored_)] {}});
}

bool BodyFile::has(std::size_t number) const {
  return stored_->has(number);
}

std::size_t BodyFile::present_blocks() const {
  return stored_->present_blocks();
}

Task<std::optional<core::Bytes>> BodyFile::read(std::size_t number,
                                                std::function<core::Bytes(std::string_view)> keep) {
  std::optional<core::Bytes> block;
  const std::function<void()> work = [&] {
    if (const auto bytes = stored_->read_block(number)) block = keep(*bytes);
  };
  co_await tier_->read(work);
  co_return block;
}

void BodyFile::write(std::size_t number, core::Bytes block, std::function<void(bool)> done) {
  tier_->changes().push(
      {.apply = [stored = stored_, number, block = std::move(block), done = std::move(done)] {
        done(stored->write_block(number, block.view()));
      }});
}

void BodyFile::enter(core::KeyView key, const core::Version& version, std::uint64_t length,
                     double cost) {
  disk_tier::Entry entry{.key = std::string(key.text()), .version = version, .cost = cost};
  tier_->changes().push(
      {{std::string(key.url())},
       [stored = stored_, entry = std::move(entry), length] { stored->enter(entry, length); }});
}

void BodyFile::open() {
  tier_->changes().push({.apply = [stored = stored_] { stored->open(); }});
}

void BodyFile::close() {
  tier_->changes().push({.apply = [stored = stored_] { stored->close(); }});
}

}  // namespace structcache::server
