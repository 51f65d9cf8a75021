#include <latch>

#include <gmock/gmock.h>

#include "server/net/dial.hpp"
#include "server/net/error.hpp"
#include "server/net/listener.hpp"
#include "server/net/resolver.hpp"
#include "server/work/workers.hpp"

namespace structcache::server {
namespace {

using namespace std::chrono_literals;

const config::Address loopback_v4 = *config::Address::parse("127.0.0.1");
const config::Address loopback_v6 = *config::Address::parse("::1");

// Notes the first address, or the error.
Task<> note_lookup(Resolver& resolver, std::string host, Duration timeout,
                   std::vector<std::string>& notes) {
  try {
    const auto addresses = co_await resolver.resolve(host, timeout);
    notes.push_back(addresses.front().text());
  } catch (const NetError& error) {
    notes.emplace_back(error.what());
  }
}

Task<> note_dial(Addresses addresses, std::uint16_t port, config::Address& reached) {
  const auto dialled = co_await dial(std::move(addresses), port, 60s);
  reached = dialled.address;
}

Task<> count_to(int total, int& count) {
  const auto step = [&]() -> Task<> {
    ++count;
    co_return;
  };
  while (count < total) co_await step();
}

Task<> note_work(Workers& workers, std::function<void()> work, std::vector<std::string>& notes) {
  try {
    co_await workers.run(work);
    notes.emplace_back("done");
  } catch (const std::exception& error) {
    notes.emplace_back(error.what());
  }
}

}  // namespace

TEST(Tasks, ThatNeverWaitDoNotGrowTheStack) {
  int count = 0;
  Loop().run(count_to(1'000'000, count));
  EXPECT_EQ(count, 1'000'000);
}

TEST(Resolver, RemembersANameForAWhile) {
  std::atomic<int> lookups = 0;
  Duration now{};
  Resolver resolver([&](auto&) { return Addresses{++lookups == 1 ? loopback_v4 : loopback_v6}; },
                    [&] { return now; });
  std::vector<std::string> notes;
  for (const auto time : {0s, 29s, 30s}) {
    now = time;
    Loop().run(note_lookup(resolver, "name", 60s, notes));
  }
  EXPECT_THAT(notes, testing::ElementsAre("127.0.0.1", "127.0.0.1", "::1"));
}

TEST(Resolver, RemembersAnUnknownNameButNotAFailedLookup) {
  std::atomic<int> lookups = 0;
  Resolver resolver(
      [&](auto&) {
        if (++lookups == 1) throw NetError(NetError::Cause::failed_lookup, "not now");
        return lookups == 2 ? Addresses() : Addresses{loopback_v4};
      },
      [] { return Duration(); });
  std::vector<std::string> notes;
  for (int i = 0; i < 3; ++i) Loop().run(note_lookup(resolver, "name", 60s, notes));
  EXPECT_THAT(
      notes, testing::ElementsAre("not now", "the name has no address", "the name has no address"));
}

TEST(Resolver, ASlowNameHoldsUpNoOtherAndIsAskedOnce) {
  std::latch release(1);
  std::atomic<int> slow_lookups = 0;
  Resolver resolver([&](const std::string& host) {
    if (host == "slow") {
      ++slow_lookups;
      release.wait();
    }
    return host == "unknown" ? Addresses() : Addresses{loopback_v4};
  });
  std::vector<std::string> notes;
  for (const auto* host : {"slow", "slow"}) Loop().run(note_lookup(resolver, host, 1ms, notes));
  for (const auto* host : {"quick", "unknown"}) Loop().run(note_lookup(resolver, host, 60s, notes));
  release.count_down();
  Loop().run(note_lookup(resolver, "slow", 60s, notes));

  EXPECT_THAT(notes, testing::ElementsAre("the name lookup timed out", "the name lookup timed out",
                                          "127.0.0.1", "the name has no address", "127.0.0.1"));
  EXPECT_EQ(slow_lookups, 1);
}

TEST(Dial, FallsBackFromIpv6ToIpv4) {
  Loop loop;
  const Listener listener(loop, {"127.0.0.1", 0});
  config::Address reached;
  loop.run(note_dial({loopback_v6, loopback_v4}, listener.address().port, reached));
  EXPECT_EQ(reached, loopback_v4);
}

TEST(Dial, TheFamiliesTakeTurns) {
  const auto other_v4 = *config::Address::parse("127.0.0.2");
  EXPECT_EQ(alternate_families({loopback_v6, loopback_v6, loopback_v6, loopback_v4, other_v4}),
            (Addresses{loopback_v6, loopback_v4, loopback_v6, other_v4, loopback_v6}));
}

TEST(Workers, RefuseWorkThatWouldWaitTooLongOrHasNoPlace) {
  Workers workers(1, 1, 1ms);
  std::latch started(1);
  std::latch release(1);
  std::vector<std::string> notes;
  const auto scenario = [&]() -> Task<> {
    spawn(note_work(workers, [&] { started.count_down(), release.wait(); }, notes));
    started.wait();
    auto queued = note_work(workers, [] {}, notes);
    Loop::current().post([&] { spawn(note_work(workers, [] {}, notes)); });
    co_await queued;
    release.count_down();
  };
  Loop().run(scenario());
  EXPECT_THAT(notes, testing::ElementsAre(testing::HasSubstr("limits.queued_work"),
                                          testing::HasSubstr("busy"), "done"));
}

}  // namespace structcache::server
