#include "core/store/record.hpp"

#include <gtest/gtest.h>

namespace structcache::core {
namespace {

Version version_to_record() {
  const Fields response = {{"Vary", "Accept-Language, Cookie"}, {"ETag", "\"a: b\""}, {"Note", ""}};
  return {.id = 7,
          .head = {404, response},
          .variant = Variant::of({{"Accept-Language", "fr"}}, response),
          .freshness = {.received = TimePoint(Duration(1'700'000'000'123)),
                        .initial_age = Duration(1),
                        .lifetime = Duration(2),
                        .stale_while_revalidate = Duration(3),
                        .stale_if_error = Duration(4),
                        .never_stale = true},
          .address = {0xfe, 0x80, 1},
          .digest = 0xfedcba9876543210,
          .content_size = 5};
}

TEST(Record, KeepsAllButTheId) {
  const auto original = version_to_record();
  const auto copy = decode_version(encode_version(original));
  ASSERT_TRUE(copy);
  EXPECT_EQ(copy->id, 0);
  EXPECT_EQ(copy->head.status, 404);
  EXPECT_EQ(copy->head.fields.block(), original.head.fields.block());
  EXPECT_EQ(copy->head.fields.get("etag"), "\"a: b\"");
  EXPECT_EQ(copy->variant, original.variant);
  EXPECT_EQ(copy->freshness.received, original.freshness.received);
  EXPECT_EQ(copy->freshness.initial_age, Duration(1));
  EXPECT_EQ(copy->freshness.lifetime, Duration(2));
  EXPECT_EQ(copy->freshness.stale_while_revalidate, Duration(3));
  EXPECT_EQ(copy->freshness.stale_if_error, Duration(4));
  EXPECT_TRUE(copy->freshness.never_stale);
  EXPECT_EQ(copy->address, original.address);
  EXPECT_EQ(copy->digest, original.digest);
  EXPECT_EQ(copy->content_size, 5);
  EXPECT_FALSE(decode_version(encode_version({})).value().freshness.stale_if_error);
}

TEST(Record, RefusesAllButOneWholeRecordOfItsFormat) {
  const auto record = encode_version(version_to_record());
  for (std::size_t size = 0; size < record.size(); ++size) {
    EXPECT_FALSE(decode_version(record.substr(0, size))) << size;
  }
  EXPECT_FALSE(decode_version(record + '\0'));
  EXPECT_FALSE(decode_version('\2' + record.substr(1)));
}

TEST(Record, RefusesMalformedFieldLines) {
  for (const auto* line : {"Note; \r\n", "No e: \r\n", ": ote \r\n", "N: \nx:\r\n", "Note: \n\n"}) {
    auto record = encode_version(version_to_record());
    record.replace(record.find("Note: \r\n"), 8, line);
    EXPECT_FALSE(decode_version(record)) << line;
  }
}

TEST(Record, NoChangedByteGivesATimeThatOverflows) {
  const auto record = encode_version(version_to_record());
  for (std::size_t at = 0; at < record.size(); ++at) {
    for (const char byte : {'\x7f', '\x80'}) {
      auto changed = record;
      changed[at] = byte;
      const auto version = decode_version(changed);
      if (!version) continue;
      EXPECT_EQ(encode_version(*version), changed);
      EXPECT_LT(std::chrono::abs(version->freshness.time_to_live({})), Duration(1LL << 52));
    }
  }
}

}  // namespace
}  // namespace structcache::core
