#include "server/disk/blocks.hpp"

#include <algorithm>
#include <array>

#include <boost/endian/conversion.hpp>
#include <xxhash.h>
#include <zstd.h>

namespace structcache::server::disk_tier {
namespace {

constexpr std::size_t block_note_size = 12;  // the stored size, then the checksum
constexpr int block_packing_level = 3;

// Labels are no guide to what packs well, and zstd is quick to give up on what does not.
std::string packed_if_worthwhile(std::string_view plain) {
  std::string packed(plain.size() * 7 / 8, '\0');
  const auto size =
      ZSTD_compress(packed.data(), packed.size(), plain.data(), plain.size(), block_packing_level);
  if (ZSTD_isError(size) != 0) return std::string(plain);
  packed.resize(size);
  return packed;
}

}  // namespace

std::string append_block(Layout& layout, std::string_view plain) {
  auto stored = packed_if_worthwhile(plain);
  std::array<unsigned char, block_note_size> note{};
  boost::endian::store_little_u32(note.data(), static_cast<std::uint32_t>(stored.size()));
  boost::endian::store_little_u64(&note[4], XXH3_64bits(stored.data(), stored.size()));
  layout.blocks.append(note.begin(), note.end());
  layout.length += plain.size();
  return stored;
}

std::optional<std::vector<Block>> blocks_of(const Layout& layout) {
  std::vector<Block> blocks;
  std::string_view notes = layout.blocks;
  std::uint64_t offset = 0;
  auto left = layout.length;
  for (; left > 0 && notes.size() >= block_note_size; notes.remove_prefix(block_note_size)) {
    std::array<unsigned char, block_note_size> note{};
    std::copy_n(notes.begin(), note.size(), note.begin());
    const Block block{.offset = offset,
                      .stored_size = boost::endian::load_little_u32(note.data()),
                      .plain_size = std::min<std::uint64_t>(left, block_size),
                      .checksum = boost::endian::load_little_u64(&note[4])};
    if (block.stored_size > block.plain_size) return std::nullopt;
    blocks.push_back(block);
    offset += block.stored_size;
    left -= block.plain_size;
  }
  if (left > 0 || !notes.empty()) return std::nullopt;
  return blocks;
}

std::optional<std::string> restore_block(const Block& block, std::string stored) {
  if (stored.size() != block.stored_size ||
      XXH3_64bits(stored.data(), stored.size()) != block.checksum) {
    return std::nullopt;
  }
  if (block.stored_size == block.plain_size) return stored;
  std::string plain(block.plain_size, '\0');
  if (ZSTD_decompress(plain.data(), plain.size(), stored.data(), stored.size()) != plain.size()) {
    return std::nullopt;
  }
  return plain;
}

}  // namespace structcache::server::disk_tier
