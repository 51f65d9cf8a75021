#include "server/disk/blocks.hpp"

#include <algorithm>
#include <array>

#include <boost/endian/conversion.hpp>
#include <xxhash.h>
#include <zstd.h>

namespace structcache::server::disk_tier {
namespace {

constexpr std::size_t block_note_size = 12;  // the stored size, then the checksum
// As a stored size. A reader that knows only whole bodies finds it impossible, and drops the entry.
constexpr std::uint32_t missing_block_mark = 0xffffffff;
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

std::optional<BlockTable> BlockTable::of(const Layout& layout) {
  BlockTable table;
  std::string_view notes = layout.blocks;
  auto left = layout.length;
  for (; left > 0 && notes.size() >= block_note_size; notes.remove_prefix(block_note_size)) {
    std::array<unsigned char, block_note_size> note{};
    std::copy_n(notes.begin(), note.size(), note.begin());
    Block block{.offset = table.end_offset(),
                .stored_size = boost::endian::load_little_u32(note.data()),
                .plain_size = std::min<std::uint64_t>(left, block_size),
                .checksum = boost::endian::load_little_u64(&note[4])};
    block.is_present = block.stored_size != missing_block_mark;
    if (!block.is_present) block.stored_size = block.plain_size;
    if (block.stored_size > block.plain_size) return std::nullopt;
    table.add(table.blocks_.size(), block);
    left -= block.plain_size;
  }
  if (left > 0 || !notes.empty()) return std::nullopt;
  return table;
}

const Block* BlockTable::find(std::size_t number) const {
  return number < blocks_.size() && blocks_[number].is_present ? &blocks_[number] : nullptr;
}

std::pair<Block, std::string> BlockTable::prepare(std::size_t number, std::string_view plain,
                                                  Packing packing) const {
  const bool may_pack = packing == Packing::if_worthwhile && number == blocks_.size();
  auto stored = may_pack ? packed_if_worthwhile(plain) : std::string(plain);
  const Block block{.offset = number < blocks_.size()
                                  ? blocks_[number].offset
                                  : end_offset() + (number - blocks_.size()) * block_size,
                    .stored_size = stored.size(),
                    .plain_size = plain.size(),
                    .checksum = XXH3_64bits(stored.data(), stored.size())};
  return {block, std::move(stored)};
}

void BlockTable::add(std::size_t number, const Block& block) {
  while (blocks_.size() <= number)
    blocks_.push_back({end_offset(), block_size, block_size, 0, false});
  blocks_[number] = block;
  if (!block.is_present) return;
  ++present_blocks_;
  stored_bytes_ += block.stored_size;
}

std::string BlockTable::notes(std::uint64_t length) const {
  std::string notes;
  for (std::size_t number = 0; number * block_size < length; ++number) {
    const auto* block = find(number);
    std::array<unsigned char, block_note_size> note{};
    boost::endian::store_little_u32(
        note.data(), block ? static_cast<std::uint32_t>(block->stored_size) : missing_block_mark);
    boost::endian::store_little_u64(&note[4], block ? block->checksum : 0);
    notes.append(note.begin(), note.end());
  }
  return notes;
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
