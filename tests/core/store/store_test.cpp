#include "core/store/store.hpp"

#include <random>
#include <thread>

#include <gtest/gtest.h>

namespace structcache::core {

class StoreTest : public testing::Test {
 protected:
  VersionHandle new_version(const Fields& request = {}) {
    return std::make_shared<const Version>(
        Version{.id = store.next_version_id(), .variant = Variant::of(request, {{"Vary", "A"}})});
  }

  bool put(std::string_view url, const VersionHandle& version, std::string_view name,
           std::string text) {
    return store.insert(url, version, name, {Bytes(std::move(text))});
  }

  std::string get(std::string_view url, std::string_view name, const Fields& request = {}) {
    const auto lookup = store.find(url, request, {&name, 1});
    return lookup.held ? std::string(lookup.held->component.content.bytes()->view()) : "miss";
  }

  Store store{100'000, make_policy("lru")};
};

TEST_F(StoreTest, ANewVersionReplacesEveryPieceOfTheOldForGood) {
  const auto old = new_version();
  put("u", old, "a", "old a");
  put("u", old, "b", "old b");
  put("u", new_version(), "a", "new a");

  EXPECT_EQ(get("u", "a"), "new a");
  EXPECT_EQ(get("u", "b"), "miss");
  EXPECT_FALSE(put("u", old, "b", "late"));
}

TEST_F(StoreTest, ASlowOldFetchDoesNotUndoANewerOne) {
  const auto slow = new_version();
  put("u", new_version(), "a", "new");
  EXPECT_FALSE(put("u", slow, "a", "old"));
  EXPECT_EQ(get("u", "a"), "new");
}

TEST_F(StoreTest, VariantsLiveSideBySideUntilTheUrlIsInvalidated) {
  const Fields one = {{"A", "1"}};
  const auto under_way = new_version();
  put("u", new_version(one), "a", "for one");
  put("u", new_version(), "a", "for none");
  store.supersede("u", {}, store.next_version_id());
  EXPECT_EQ(get("u", "a", one), "for one");
  EXPECT_EQ(get("u", "a"), "miss");

  EXPECT_EQ(store.purge("u"), 1);
  EXPECT_FALSE(put("u", under_way, "a", "late"));
  EXPECT_EQ(store.stats().bytes, 0);
}

TEST_F(StoreTest, ShieldedAndOrdinaryCopiesShareOnlyAPurge) {
  const auto shielded = CacheKey::shielded("u");
  const auto answer = CacheKey::of_answer(shielded, "00/a");
  const auto under_way = new_version();
  put("u", new_version(), "a", "old");
  put("u", new_version(), "a", "ordinary");
  EXPECT_TRUE(put(shielded.text(), under_way, "a", "shielded"));
  EXPECT_TRUE(put(answer.text(), new_version(), "a", "answer"));
  EXPECT_EQ(get("u", "a"), "ordinary");
  EXPECT_EQ(answer.view().document(), shielded.view());
  EXPECT_EQ(answer.view().answer_name(), "00/a");
  EXPECT_EQ(store.purge("u"), 3);
}

TEST_F(StoreTest, ABanHidesAtOnceAndItsSweepSparesWhatCameSince) {
  store.resize(100'000'000);
  for (int i = 0; i < 40'000; ++i) put("a/" + std::to_string(i), new_version(), "a", "old");
  put("b", new_version(), "a", "other");
  const auto under_way = new_version();

  const auto ban = store.ban("a/");
  EXPECT_EQ(get("a/1", "a"), "miss");
  EXPECT_FALSE(put("a/late", under_way, "a", "late"));
  EXPECT_TRUE(put("a/1", new_version(), "a", "new"));
  EXPECT_EQ(store.sweep(ban), 39'999);
  EXPECT_EQ(get("a/1", "a"), "new");
  EXPECT_EQ(get("b", "a"), "other");
  EXPECT_EQ(store.stats().components, 2);
}

TEST_F(StoreTest, OneUrlCannotGatherVariantsWithoutEnd) {
  for (int i = 0; i < 100; ++i) put("u", new_version({{"A", std::to_string(i)}}), "a", "");
  EXPECT_EQ(store.stats().components, 32);
}

TEST_F(StoreTest, AHandleOutlivesItsPiece) {
  put("u", new_version(), "a", std::string(60'000, 'u'));
  const std::string_view name = "a";
  const auto held = store.find("u", {}, {&name, 1}).held;
  put("v", new_version(), "a", std::string(60'000, 'v'));
  EXPECT_EQ(get("u", "a"), "miss");
  EXPECT_EQ(held->component.content.bytes()->view(), std::string(60'000, 'u'));
}

TEST_F(StoreTest, WhatCannotFitEvictsNothing) {
  put("u", new_version(), "a", "kept");
  EXPECT_FALSE(put("v", new_version(), "a", std::string(100'000, 'v')));
  EXPECT_EQ(get("u", "a"), "kept");
}

TEST_F(StoreTest, ThreadsNeverSeeAnothersContentOrPassTheBudget) {
  const auto work = [&](unsigned seed) {
    std::mt19937 random(seed);
    for (int step = 0; step < 10'000; ++step) {
      const auto url = std::to_string(random() % 100);
      const auto content = url + std::string(2000, '.');
      const auto found = get(url, "a");
      ASSERT_TRUE(found == "miss" || found == content);
      if (found == "miss") put(url, new_version(), "a", content);
      if (random() % 20 == 0) store.purge(url);
      ASSERT_LE(store.stats().bytes, 100'000);
    }
  };
  {
    const std::array threads = {std::jthread(work, 1), std::jthread(work, 2),
                                std::jthread(work, 3)};
  }
  for (int url = 0; url < 100; ++url) store.purge(std::to_string(url));
  EXPECT_EQ(store.stats().bytes, 0);
  EXPECT_GT(store.stats().evictions, 0);
}

}  // namespace structcache::core
