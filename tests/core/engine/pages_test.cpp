#include <chrono>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "core/engine/component_label.hpp"
#include "core/engine/dictionaries.hpp"
#include "core/engine/engine.hpp"
#include "core/engine/portrait.hpp"
#include "xml/build/builder.hpp"

namespace structcache::core {
namespace {

// Record n has the id `n`. Texts do not compress, unless another document has the same seed.
TreeHandle list_of(int records, int seed, const xml::Paging& paging = {}) {
  xml::Builder builder({}, paging);
  builder.start_element("list");
  for (int number = 1; number <= records; ++number) {
    builder.start_element("record");
    builder.attribute("id", std::to_string(number));
    for (int word = 0; word < 10; ++word) {
      builder.text(
          fmt::format("{:016x}", xml::hash_text(fmt::format("{} {} {}", seed, number, word))));
    }
    builder.end_element();
  }
  builder.end_element();
  return builder.finish({}, std::size_t{190} * records, {});
}

class DefaultEngine {
 public:
  explicit DefaultEngine(std::size_t capacity) : store(capacity, make_policy("gdfs")) {}

  void ask_parsed(std::string_view url, const TreeHandle& whole, std::string_view expression) {
    const auto version = std::make_shared<const Version>(Version{store.next_version_id()});
    const auto query = xml::Query::parse(expression, limits_);
    engine->answer_parsed({url, version}, whole, {query, {xml::Format::text}, limits_});
  }

  std::string ask(std::string_view url, std::string_view expression) {
    const auto query = xml::Query::parse(expression, limits_);
    const auto names = engine->components_for(query);
    const auto held =
        store.find(url, {}, std::vector<std::string_view>(names.begin(), names.end())).held;
    const auto answer = held ? engine->derive({url, held->version}, held->component.content,
                                              {query, {xml::Format::text}, limits_})
                             : nullptr;
    return answer ? std::string(answer->body.view()) : "miss";
  }

  std::size_t bytes_of(std::string_view url, std::string_view kind) {
    std::size_t bytes = 0;
    for (const auto& stored : store.inspect(url)) {
      for (const auto& item : stored.components) {
        if (label_component(item.name, item.content).kind == kind) bytes += item.size;
      }
    }
    return bytes;
  }

  Store store;
  const std::unique_ptr<Engine> engine = make_engine("structcache", store);

 private:
  const xml::QueryLimits limits_{.max_time = std::chrono::minutes(1), .max_answer_bytes = 100'000};
};

constexpr xml::Paging always_paged{
    .first_run = 4096, .longest_run = 48 << 10, .largest_decoded = 0};

TEST(PagedDocument, IsChargedForWhatQueriesDecodeAndIndex) {
  DefaultEngine cache(64 << 20);
  cache.ask_parsed("u", list_of(5000, 1, always_paged), "//record[1]/@id");
  const auto at_first = cache.bytes_of("u", "tree");
  EXPECT_EQ(cache.ask("u", "count(//record[contains(., 'x') or @id = '4000'])"), "1\n");
  const auto decoded = cache.bytes_of("u", "tree");
  EXPECT_GT(decoded, at_first + 500'000);
  EXPECT_EQ(cache.ask("u", "count(//record[@id = '4000'])"), "1\n");
  EXPECT_GT(cache.bytes_of("u", "tree"), decoded + 30'000);
}

TEST(PagedDocument, TooLargeForTheCacheKeepsThePagesThatAreWanted) {
  DefaultEngine cache(200'000);
  cache.ask_parsed("u", list_of(5000, 1, always_paged), "/list/record[20]");
  EXPECT_EQ(cache.ask("u", "string-length(/list/record[3])"), "160\n");
  EXPECT_EQ(cache.ask("u", "count(//record[contains(., 'x')])"), "miss");
  EXPECT_LE(cache.store.stats().bytes, 200'000);

  const auto portrait = portray(*cache.engine, cache.store.inspect("u").front(), nullptr);
  EXPECT_FALSE(portrait.is_whole);
  EXPECT_EQ(portrait.paths.at(2).elements, 5000);
  EXPECT_GT(portrait.paths.at(2).kept, 20);
  EXPECT_LT(portrait.paths.at(2).kept, 2500);
}

TEST(PagedDocument, IsKeptAlthoughItsFirstQueryPassesALimit) {
  DefaultEngine cache(64 << 20);
  EXPECT_THROW(cache.ask_parsed("u", list_of(5000, 1, always_paged), "/"), xml::Error);
  EXPECT_EQ(cache.ask("u", "/list/record[last()]/@id"), "5000\n");
}

TEST(Dictionaries, LetAFullCacheHoldMoreOfOneKindAndAreChargedWhileInUse) {
  DefaultEngine cache(200'000);
  const auto ask_some = [&](int first, int end) {
    for (int number = first; number < end; ++number) {
      cache.ask_parsed(std::to_string(number), list_of(60, 1), "/list/record");
    }
  };
  ask_some(0, 1);
  const auto alone = cache.bytes_of("0", "part");
  const auto capacity = cache.store.stats().capacity;

  ask_some(1, 80);
  EXPECT_EQ(cache.ask("79", "string-length(/list/record[60])"), "160\n");
  EXPECT_LT(cache.bytes_of("79", "part"), alone / 4);
  EXPECT_LT(cache.store.stats().capacity, capacity - alone / 2);

  cache.store.sweep(cache.store.ban(""));
  ask_some(80, 81);
  EXPECT_EQ(cache.store.stats().capacity, capacity);
}

}  // namespace
}  // namespace structcache::core
