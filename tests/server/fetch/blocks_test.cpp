#include <fmt/format.h>

#include "tests/server/fetch/fetch_test.hpp"

namespace structcache::server {
namespace {

using namespace std::chrono_literals;

// A file of 40 blocks, each filled with a letter of its own.
class MissingBlocks : public FetchTest {
 protected:
  static constexpr std::size_t count = 40;

  static std::string blocks(std::size_t first, std::size_t end) {
    std::string bytes;
    for (auto number = first; number < end; ++number)
      bytes.append(block_size, static_cast<char>('A' + number));
    return bytes;
  }

  static std::string range(std::size_t first, std::size_t end) {
    return fmt::format("bytes={}-{}", first * block_size, end * block_size - 1);
  }

  void respond_with(std::size_t call, std::size_t first, std::size_t end,
                    std::string_view tag = "\"1\"") {
    auto fields = whole;
    fields.set("ETag", tag);
    fields.add("Content-Range", fmt::format("bytes {}-{}/{}", first * block_size,
                                            end * block_size - 1, count * block_size));
    respond(call, 206, fields, blocks(first, end));
  }

  const core::Fields whole = {{"Cache-Control", "max-age=60"}, {"ETag", "\"1\""}};
};

TEST_F(MissingBlocks, OnlyThoseThatARangeLacksAreAskedFor) {
  const auto& first = get({{"Range", fmt::format("bytes={0}-{0}", 2 * block_size + 5)}});
  EXPECT_EQ(asked(0).get("Range"), range(2, 3));
  respond_with(0, 2, 3);
  EXPECT_EQ(first.body, "C");

  const auto& around = get({{"Range", range(1, 5)}});
  EXPECT_EQ(asked(1).get("Range"), range(1, 2));
  EXPECT_EQ(asked(1).get("If-Range"), "\"1\"");
  respond_with(1, 1, 2);
  EXPECT_EQ(asked(2).get("Range"), range(3, 5));
  respond_with(2, 3, 5);
  EXPECT_TRUE(around.is_whole && around.body == blocks(1, 5));
  EXPECT_EQ(around.outcome.word(), "partial");
  EXPECT_TRUE(get({{"Range", range(1, 5)}}).outcome.is_hit());
  EXPECT_EQ(cache.work_memory().taken(), 0);
}

TEST_F(MissingBlocks, AReaderWaitsForADownloadThatIsNearlyThere) {
  get();
  begin_response(0, 200, whole, count * block_size);
  const auto& seeker = get({{"Range", range(30, 31)}});
  for (std::size_t sent = 0; sent < count; sent += 10) {
    send(0, blocks(sent, sent + 10));
    advance(100ms);
  }
  EXPECT_TRUE(seeker.body == blocks(30, 31));
  EXPECT_EQ(calls(), 1);
}

TEST_F(MissingBlocks, AReaderOvertakesASlowDownloadWhichThenLeavesItsBlocksOut) {
  const auto& from_start = get();
  begin_response(0, 200, whole, count * block_size);
  const auto& seeker = get({{"Range", range(30, count)}});
  send(0, blocks(0, 1));
  advance(100ms);
  EXPECT_EQ(asked(1).get("Range"), range(30, count));
  respond_with(1, 30, count);
  EXPECT_TRUE(seeker.is_whole);

  send(0, blocks(1, 31));
  EXPECT_TRUE(upstream.calls[0].is_abandoned);
  EXPECT_TRUE(from_start.is_whole && from_start.body == blocks(0, count));
}

TEST_F(MissingBlocks, ABrokenDownloadResumesAtItsVeryByte) {
  const auto& reader = get();
  begin_response(0, 200, whole, 1000);
  send(0, std::string(400, 'a'));
  fail(0, problems::cut_response);
  EXPECT_EQ(asked(1).get("Range"), "bytes=400-999");
  auto fields = whole;
  fields.add("Content-Range", "bytes 400-999/1000");
  respond(1, 206, fields, std::string(600, 'b'));
  EXPECT_EQ(reader.body, std::string(400, 'a') + std::string(600, 'b'));
  EXPECT_EQ(get().body, reader.body);
}

TEST_F(MissingBlocks, BytesUnderAnotherValidatorNeverJoinAReply) {
  get({{"Range", range(1, 2)}});
  respond_with(0, 1, 2);
  const auto& reader = get({{"Range", range(0, 3)}});
  respond_with(1, 0, 1);
  respond_with(2, 2, 3, "\"2\"");
  EXPECT_TRUE(reader.is_over && !reader.is_whole);
  EXPECT_TRUE(reader.body == blocks(0, 2));
  EXPECT_EQ(get({{"Range", range(0, 1)}}).outcome.word(), "uri-miss");
}

TEST_F(MissingBlocks, WhatOnlyOneUserMayHaveDoesNotFillThemForOthers) {
  get({{"Range", range(0, 1)}});
  respond_with(0, 0, 1);
  const auto& member = get({{"Range", range(1, 2)}, {"Authorization", "alice"}});
  respond_with(1, 1, 2);
  EXPECT_TRUE(member.body == blocks(1, 2));
  EXPECT_FALSE(get({{"Range", range(1, 2)}}).is_over);
}

TEST_F(MissingBlocks, ADownloadThatNobodyReadsStopsAfterASecondAndIsKept) {
  get({{"Range", "bytes=0-9"}});
  auto fields = whole;
  fields.add("Content-Range",
             fmt::format("bytes 0-{}/{}", count * block_size - 1, count * block_size));
  begin_response(0, 206, fields, count * block_size);
  send(0, blocks(0, 1));
  send(0, blocks(1, 2));
  EXPECT_FALSE(upstream.calls[0].is_abandoned);
  advance(1s);
  send(0, blocks(2, 3));
  EXPECT_TRUE(upstream.calls[0].is_abandoned);
  EXPECT_TRUE(get({{"Range", range(0, 3)}}).outcome.is_hit());
}

TEST_F(MissingBlocks, WithoutRoomContentPassesAndNobodyIsRefused) {
  get({{"Range", range(0, 1)}});
  respond_with(0, 0, 1);
  const auto others = cache.work_memory().force(32 << 20);
  const auto& reader = get({{"Range", range(0, 3)}});
  respond_with(1, 1, 3);
  EXPECT_TRUE(reader.is_whole && reader.body == blocks(0, 3));

  const auto& unstored = get({}, "http://site.example/other");
  respond(2, 200, whole, blocks(0, 3));
  EXPECT_TRUE(unstored.is_whole && !unstored.outcome.stored);
}

}  // namespace
}  // namespace structcache::server
