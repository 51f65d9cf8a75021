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
  const auto length = notes.size() / 12 * disk_tier::block_size;
  const auto blocks = disk_tier::blocks_of({.length = length, .blocks = std::string(notes)});
  if (!blocks) return;
  std::uint64_t covered = 0;
  for (const auto& block : *blocks) {
    require(block.stored_size <= disk_tier::block_size, "no read is larger than a block");
    covered += block.plain_size;
  }
  require(covered == length, "the blocks make up the body");
}

void check_stored_block(std::string_view plain) {
  if (plain.empty()) return;
  disk_tier::Layout layout;
  auto stored = disk_tier::append_block(layout, plain);
  const auto block = disk_tier::blocks_of(layout).value().at(0);
  require(disk_tier::restore_block(block, stored) == plain, "a block survives being stored");
  stored[static_cast<unsigned char>(plain.back()) % stored.size()] ^= 1;
  require(!disk_tier::restore_block(block, stored), "a changed bit is noticed");
}

void check_disk_records(std::string_view input) {
  check_version_record(input);
  check_block_list(input);
  check_stored_block(input.substr(0, disk_tier::block_size));
}

const Target disk_records("disk_records", check_disk_records);

}  // namespace
}  // namespace structcache::fuzz
