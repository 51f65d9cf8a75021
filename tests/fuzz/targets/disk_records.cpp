// Bytes that are read as a version's record, as the list of a body's blocks, and as a body.

#include "core/store/record.hpp"
#include "server/disk/blocks.hpp"
#include "tests/fuzz/target.hpp"

namespace structcache::fuzz {
namespace {

namespace disk_tier = server::disk_tier;

void check_version_record(std::string_view record) {
  const auto version = core::decode_version(record);
  if (!version) return;
  require_equal(core::encode_version(*version), record, "a version has just one record");

  const auto& fields = version->head.fields;
  std::ptrdiff_t lines = 0;
  for (const auto& field : fields) {
    ++lines;
    require(!field.name.empty() && field.name.find_first_of(" \t:") == std::string_view::npos,
            "a field's name is a token");
    require(fields.has(field.name), "every field can be looked up");
  }
  require(std::ranges::count(fields.block(), '\n') == lines &&
              std::ranges::count(fields.block(), '\r') == lines,
          "each field is one line");
  require(std::chrono::abs(version->freshness.time_to_live({})) < core::Duration::max() / 4,
          "sums of times do not overflow");
}

void check_block_list(std::string_view notes) {
  const auto count = notes.size() / 12;
  const auto table = disk_tier::BlockTable::of(
      {.length = count * server::block_size, .blocks = std::string(notes)});
  if (!table) return;
  std::uint64_t end = 0;
  for (std::size_t number = 0; number < count; ++number) {
    const auto* block = table->find(number);
    if (block == nullptr) continue;
    require(block->stored_size <= server::block_size, "no read is larger than a block");
    require(block->plain_size == server::block_size, "the blocks make up the body");
    require(block->offset >= end, "no two blocks overlap");
    end = block->offset + block->stored_size;
  }
}

void check_stored_block(std::string_view plain) {
  if (plain.empty()) return;
  disk_tier::BlockTable written;
  auto [block, stored] = written.prepare(0, plain);
  written.add(0, block);
  block =
      *disk_tier::BlockTable::of({.length = plain.size(), .blocks = written.notes(plain.size())})
           .value()
           .find(0);
  require(disk_tier::restore_block(block, stored) == plain, "a block survives being stored");
  stored[static_cast<unsigned char>(plain.back()) % stored.size()] ^= 1;
  require(!disk_tier::restore_block(block, stored), "a changed bit is noticed");
}

void check_disk_records(std::string_view input) {
  check_version_record(input);
  check_block_list(input);
  check_stored_block(input.substr(0, server::block_size));
}

const Target disk_records("disk_records", check_disk_records);

}  // namespace
}  // namespace structcache::fuzz
