#include <cstddef>
#include <string>
#include <string_view>

#include <fmt/format.h>

#include "tests/xml/pages/plans.hpp"
#include "tests/xml/support/shorthand.hpp"

namespace structcache::xml {
namespace {

// 100 channels with 200 programmes each, in some 100 runs.
class PagedGuide : public testing::Test {
 protected:
  static DocumentHandle make_guide() {
    Builder builder({}, {.first_run = 4096, .longest_run = 48 << 10, .largest_decoded = 0});
    builder.start_element("tv");
    for (int number = 0; number < 20'000; ++number) {
      builder.start_element("programme");
      builder.attribute("channel", fmt::format("c{}", number / 200));
      builder.attribute("id", fmt::format("p{}", number));
      builder.start_element("desc");
      for (int word = 0; word < 10; ++word)
        builder.text(std::to_string(hash_text(fmt::format("{} {}", number, word))));
      builder.end_element();
      builder.end_element();
    }
    builder.end_element();
    return builder.finish({}, 0, {});
  }

  // Also sets `bytes_read`.
  std::string ask_file(std::string_view expression, const QueryLimits& limits = ample) {
    bytes_read = 0;
    return try_query(*stored, Query::parse(expression, ample), Format::text, limits)
        .value_or("gap");
  }

  std::string file = page_file_of(*make_guide());
  std::size_t bytes_read = 0;
  DocumentHandle stored = open_bytes(file, bytes_read);
};

TEST_F(PagedGuide, AQueryLoadsOnlyThePagesThatItReads) {
  EXPECT_LT(bytes_read, file.size() / 100);
  EXPECT_EQ(ask_file("//programme[2]/@id"), "p1\n");
  EXPECT_LT(bytes_read, 4096);
  EXPECT_EQ(ask_file("count(/tv/programme[@channel = 'c57']/desc[. != ''])"), "200\n");
  EXPECT_LT(bytes_read, file.size() / 25);
  EXPECT_EQ(ask_file("count(//desc)"), "20000\n");
  EXPECT_LT(bytes_read, file.size() / 50);
  EXPECT_EQ(ask_file("count(//absent)"), "0\n");
  EXPECT_EQ(bytes_read, 0);
}

TEST_F(PagedGuide, AnIndexSparesLaterLookUpsTheRunsWithoutTheValue) {
  EXPECT_EQ(ask_file("//programme[@id = 'p12345']/@channel"), "c61\n");
  const auto for_all = bytes_read;
  stored->cache().shrink_to(300 << 10);
  EXPECT_EQ(ask_file("//programme[@id = 'p777']/@channel"), "c3\n");
  EXPECT_LT(bytes_read, for_all / 4);
}

TEST_F(PagedGuide, AQueryThatMustBeTinyNeitherLoadsNorRunsOn) {
  const QueryLimits tiny{.max_steps = 2000, .may_load = false};
  const auto* look_up = "/tv/programme[@id = 'p9']/@channel";
  EXPECT_THROW(ask_file(look_up, tiny), WouldTakeLong);
  EXPECT_EQ(bytes_read, 0);
  ask_file(look_up);
  EXPECT_EQ(ask_file("/tv/programme[@id = 'p19999']/@channel", tiny), "c99\n");
  EXPECT_THROW(ask_file("count(//programme)", tiny), WouldTakeLong);
}

TEST_F(PagedGuide, ADamagedPageIsAGap) {
  file[file.size() - 10] ^= 1;
  EXPECT_EQ(ask_file("string-length(//programme[last()]/desc) > 0"), "gap");
  EXPECT_EQ(ask_file("string-length(//programme[1]/desc) > 0"), "true\n");
}

TEST_F(PagedGuide, ADamagedTableOrAnotherVersionIsRefused) {
  for (const std::size_t offset : {0, 7, 8, 15, 16, 100}) {
    auto damaged = file;
    damaged[offset] ^= 2;
    EXPECT_EQ(open_bytes(damaged, bytes_read), nullptr) << offset;
  }
}

}  // namespace
}  // namespace structcache::xml
