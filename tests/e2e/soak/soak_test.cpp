// The daemon under everything at once. STRUCTCACHE_SOAK_SECONDS makes it a long run.

#include <csignal>
#include <future>

#include <fmt/format.h>

#include "tests/e2e/soak/faulty_origin.hpp"
#include "tests/e2e/soak/user.hpp"

namespace structcache::e2e::soak {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t mebibyte = 1 << 20;
constexpr unsigned user_count = 6;

// The resources take more room than the disk has, and the disk has more than memory.
struct Scale {
  std::size_t resources = 200;
  std::size_t cache_size = 2 * mebibyte;
  std::size_t rounds = 4;
  std::size_t acts_per_round = 120;   // of each user
  std::chrono::milliseconds pause{};  // after each act
  std::chrono::seconds duration{};    // rounds go on until this has passed
};

Scale chosen_scale() {
  const char* seconds = std::getenv("STRUCTCACHE_SOAK_SECONDS");  // NOLINT(concurrency-mt-unsafe)
  if (!seconds) return {};
  return {.resources = 4000,
          .cache_size = 64 * mebibyte,
          .acts_per_round = 400,
          .pause = 10ms,
          .duration = std::chrono::seconds(std::stoul(seconds))};
}

std::size_t median_of_quarter(const std::vector<std::size_t>& samples, std::size_t quarter) {
  const auto size = std::ssize(samples) / 4;
  const auto first = samples.begin() + std::ssize(samples) * static_cast<long>(quarter - 1) / 4;
  std::vector part(first, first + size);
  std::ranges::sort(part);
  return part.at(part.size() / 2);
}

class Soak : public testing::Test {
 protected:
  Soak() {
    for (std::size_t number = 0; number < scale.resources; ++number) resources.emplace_back(number);
    for (unsigned seed = 0; seed < user_count; ++seed) {
      users.emplace_back(proxy, origin.url(), resources, tally, seed);
    }
  }

  // Each reload takes a quarter of the memory away, or gives it back.
  std::string write_settings(std::size_t round) const {
    const auto size = round % 2 == 0 ? scale.cache_size : scale.cache_size / 4 * 3;
    return folder.write("settings.json", fmt::format(R"({{"cache": {{"size": {}}}}})", size));
  }

  // The first user also reloads, while the others are busy.
  void play(User& user, std::size_t round) {
    for (std::size_t act = 0; act < scale.acts_per_round && !HasFailure(); ++act) {
      if (&user == &users.front() && act == scale.acts_per_round / 4) {
        write_settings(round);
        proxy.signal(SIGHUP);
        proxy.await_log("reloaded the settings", round);
      }
      user.act();
      std::this_thread::sleep_for(scale.pause);
    }
  }

  // Gives the daemon's memory after each round.
  std::vector<std::size_t> play_rounds() {
    std::vector<std::size_t> resident;
    const auto end = Clock::now() + scale.duration;
    while ((resident.size() < scale.rounds || Clock::now() < end) && !HasFailure()) {
      std::vector<std::future<void>> playing;
      playing.reserve(users.size());
      for (auto& user : users) {
        playing.push_back(std::async(std::launch::async, [&] { play(user, resident.size() + 1); }));
      }
      for (auto& one : playing) one.get();
      resident.push_back(proxy.memory("VmRSS"));
    }
    users.clear();
    return resident;
  }

  std::vector<std::string> descriptors() {
    std::vector<std::string> open;
    for (const auto& link :
         std::filesystem::directory_iterator(fmt::format("/proc/{}/fd", proxy.process().id()))) {
      std::error_code closed_meanwhile;
      open.push_back(read_symlink(link, closed_meanwhile));
    }
    return open;
  }

  void check_memory(const std::vector<std::size_t>& resident) const {
    const auto peak = proxy.memory("VmHWM");
    const auto early = median_of_quarter(resident, 2);
    const auto late = median_of_quarter(resident, 4);
    fmt::print("MiB of memory: {} in the second quarter, {} in the last, {} at most\n",
               early / mebibyte, late / mebibyte, peak / mebibyte);
    EXPECT_LE(peak, scale.cache_size / 4 * 5 + 64 * mebibyte);
    // In a shorter run, the cache is still filling.
    if (scale.duration >= 5min) {
      EXPECT_LE(late, early + early / 10);
    }
  }

  const Scale scale = chosen_scale();
  TempFolder folder;
  Resources resources;
  FaultyOrigin origin{resources};
  Proxy proxy{{"--config=" + write_settings(0), "cache.dir=" + folder.path("cache"),
               fmt::format("cache.disk_size={}", 4 * scale.cache_size), "log.access=/dev/null",
               "upstream.timeout=500ms", "upstream.idle_timeout=500ms", "upstream.max_idle=8"}};
  Tally tally;
  std::deque<User> users;
};

TEST_F(Soak, GivesNoWrongReplyAndLeaksNothing) {
  const auto at_start = descriptors().size();
  const auto resident = play_rounds();
  ASSERT_FALSE(HasFailure());
  fmt::print("Right: {} objects and {} answers. Failed: {}, on {} faults of the origin\n",
             tally.objects.load(), tally.answers.load(), tally.failures.load(), origin.faults());
  fmt::print("{} changes, {} purges, {} reloads\n", tally.changes.load(), tally.purges.load(),
             resident.size());

  EXPECT_GT(origin.faults(), 0);
  EXPECT_LT(tally.failures, (tally.objects + tally.answers) / 5);
  for (const auto* name : {"hits", "derived_hits", "disk_hits", "evictions"}) {
    EXPECT_GT(proxy.statistic(name), 0) << name;
  }
  for (const auto* name : {"connections", "waiting_for_fetch", "work_bytes"}) {
    proxy.await_statistic(name, 0);
  }
  EXPECT_TRUE(eventually([&] { return descriptors().size() <= at_start; }))
      << at_start << " at the start, and now " << testing::PrintToString(descriptors());
  if (!is_sanitized) check_memory(resident);
}

}  // namespace
}  // namespace structcache::e2e::soak
