#include "server/disk/page_file.hpp"

#include <array>

#include <boost/endian/conversion.hpp>
#include <xxhash.h>

#include "server/disk/stored_body.hpp"
#include "server/disk/tier.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t page_preamble_size = 8;

}  // namespace

// A validation may change the type, and with it the charset, under the same digest.
std::string PageFile::preamble(Reading reading, const core::Version& version) {
  const auto type = version.head.fields.joined("Content-Type");
  std::array<unsigned char, page_preamble_size> bytes{};
  boost::endian::store_little_u64(bytes.data(),
                                  XXH3_64bits_withSeed(type.data(), type.size(), reading));
  return {bytes.begin(), bytes.end()};
}

// Closing a file that has been deleted meanwhile frees its blocks, which takes time.
PageFile::~PageFile() {
  tier_->changes().push({.apply = [held = std::move(stored_)] {}});
}

std::uint64_t PageFile::size() const {
  return stored_->stored_bytes() - page_preamble_size;
}

std::optional<std::string> PageFile::read_at(std::uint64_t offset, std::size_t size) const {
  if (offset > UINT64_MAX - page_preamble_size) return std::nullopt;
  return stored_->read_unchecked(page_preamble_size + offset, size);
}

void PageFile::discard() const {
  tier_->changes().push({.apply = [stored = stored_] { stored->discard(); }});
}

}  // namespace structcache::server
