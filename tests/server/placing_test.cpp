#include <set>

#include <gmock/gmock.h>

#include "server/cluster/placing/books.hpp"
#include "server/cluster/placing/digest_journal.hpp"
#include "server/cluster/placing/neighbourhood.hpp"
#include "server/cluster/placing/page_tickets.hpp"
#include "server/cluster/protocol/bloom.hpp"

namespace structcache::server {
namespace {

// A disk with room for 1,000 entries, and books that may list 100.
class SampledBooks : public testing::Test {
 protected:
  static constexpr std::size_t entry_size = 10'000;

  static std::string key_for(std::size_t number) {
    return "http://example.com/" + std::to_string(10'000 + number);
  }

  void ask(std::size_t number) {
    now += Duration(1);
    books.policy().count_request(object_key(key_for(number)), core::placement::Asker::client, now);
  }

  void evict(std::span<const Books::Victim> victims) {
    for (const auto& victim : victims)
      std::erase_if(disk, [&](const auto& entry) { return entry.second == victim.key; });
  }

  void write(std::size_t number) { disk.emplace(++last_id, core::CacheKey(key_for(number))); }

  Books::Findings survey() {
    DiskSurvey found{.used = disk.size() * entry_size, .room = 1016 * entry_size};
    auto next = disk.lower_bound(books.next_survey(true).value());
    for (; next != disk.end() && found.entries.size() < 64; ++next)
      found.entries.push_back({next->second, entry_size - footprint(next->second, {}, 0)});
    if (next != disk.end()) found.next = next->first;
    auto findings =
        books.reconcile(found, books.listed_bytes(), [](std::size_t) { return 1.0; }, now);
    evict(findings.victims);
    return findings;
  }

  Books books{make_placement_policy(core::placement::Mode::path, 1016 * entry_size,
                                    core::EstimatorOptions::for_entries(1000)),
              100};
  std::map<std::uint64_t, core::CacheKey> disk;
  std::uint64_t last_id = 0;
  core::TimePoint now;
};

TEST_F(SampledBooks, KeepTheDiskFullAndItsHotEntriesOnIt) {
  for (std::size_t number = 0; number < 1000; ++number) write(number);
  for (std::size_t newcomer = 1000; newcomer < 4000; ++newcomer) {
    survey();
    ask(newcomer % 300);
    ask(newcomer % 300);
    ask(newcomer);
    if (newcomer < 1300) continue;
    evict(books.enter(key_for(newcomer), entry_size, 1, now));
    write(newcomer);
    ASSERT_LE(books.listed_bytes(), 100 * entry_size);
    ASSERT_NEAR(static_cast<double>(disk.size()), 1000, 2);
  }
  // Evicting by chance would leave about 20.
  EXPECT_GE(std::ranges::count_if(disk, [](const auto& entry) { return entry.first <= 300; }), 290);
  const auto filter = books.filter({});
  for (const auto& [id, key] : disk) EXPECT_TRUE(is_in_bloom_filter(filter, object_key(key))) << id;
}

TEST_F(SampledBooks, LearnOfWhatComesAndGoesBehindTheirBack) {
  write(1);
  EXPECT_TRUE(survey().ends_first_round);
  disk.clear();
  write(2);
  const auto findings = survey();
  EXPECT_THAT(findings.gone, testing::ElementsAre(object_key(key_for(1))));
  EXPECT_THAT(findings.found, testing::ElementsAre(object_key(key_for(2))));
  EXPECT_EQ(books.listed_bytes(), entry_size);
}

TEST(DigestJournal, SendsAtOnceUntilThatWouldCostTooMuch) {
  DigestJournal journal({});
  std::size_t updates = 0;
  std::size_t told = 0;
  constexpr std::size_t objects = 20'000;
  for (core::ObjectKey object = 0; object < objects; ++object) {
    journal.note_added(object, 25'000);
    const auto update = journal.take_update(6, Duration(object / 10));
    ASSERT_TRUE(update || object >= 50);
    updates += update ? 1 : 0;
    told += update ? update->added.size() : 0;
  }
  EXPECT_LT(6 * (updates * 400 + told * 10), objects * 25'000 / 100);
  told += journal.take_update(6, std::chrono::seconds(10)).value_or(DigestUpdate()).added.size();
  EXPECT_EQ(told, objects);
}

TEST(Neighbourhood, AsksForAWholeDigestOnlyAfterALostUpdate) {
  config::Settings settings;
  settings.node = "a";
  settings.cluster.nodes = {{"a", {"a", 1}, "", 8}, {"b", {"b", 1}, "", 8}};
  const Membership membership(settings, nullptr);
  Neighbourhood known(membership, Clock::system(), std::chrono::hours(1));
  const auto first = object_key("first");
  const auto second = object_key("second");
  EXPECT_EQ(known.sequence_of(1), 0);

  // This update overtakes the digest.
  known.learn(1, DigestUpdate{.sequence = 11, .added = {second}});
  known.learn(1, DigestNews{10, CacheDigest{bloom_filter_of(std::array{first})}});
  EXPECT_THAT(known.holders_of(first), testing::ElementsAre(1));
  EXPECT_THAT(known.holders_of(second), testing::ElementsAre(1));

  known.learn(1, DigestUpdate{.sequence = 12, .removed = {first, second}});
  EXPECT_TRUE(known.holders_of(first).empty() && known.holders_of(second).empty());
  EXPECT_EQ(known.sequence_of(1), 12);
  known.learn(1, DigestUpdate{.sequence = 14});
  EXPECT_EQ(known.sequence_of(1), 0);
}

TEST(PageTickets, LapseWithTime) {
  PageTickets tickets(1000);
  const auto early = tickets.issue({.cost = 1, .expiry = Duration(10)});
  const auto late = tickets.issue({.cost = 2, .expiry = Duration(20)});
  tickets.expire(Duration(10));
  EXPECT_FALSE(tickets.find(early) || tickets.find(late + 1));
  EXPECT_EQ(tickets.find(late).value_or(PageTickets::Ticket()).cost, 2);
}

}  // namespace
}  // namespace structcache::server
