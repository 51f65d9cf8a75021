#include <future>

#include <gmock/gmock.h>

#include "server/http/problem.hpp"
#include "server/net/loop.hpp"
#include "server/query/scheduling.hpp"

namespace structcache::server {
namespace {

// One thread for each class, and room for four waiting jobs.
class Scheduling : public testing::Test {
 protected:
  Task<> submit(std::string name, WorkOrder order) {
    const std::function<void()> work = [&] { note(name); };
    try {
      co_await workers.run(work, order);
    } catch (const Problem& problem) {
      note(name + " " + std::to_string(problem.kind().status));
    }
  }

  // Returns once the thread of that class is taken, which it stays until `release`.
  void occupy(WorkClass work_class) {
    std::promise<void> has_begun;
    workers.post(
        [&, until = released] {
          has_begun.set_value();
          until.wait();
        },
        work_class);
    has_begun.get_future().wait();
  }

  void note(const std::string& event) {
    const std::scoped_lock lock(mutex);
    events.push_back(event);
  }

  Task<> submit_all(std::vector<std::pair<std::string, WorkOrder>> jobs) {
    for (const auto& [name, order] : jobs) spawn(submit(name, order));
    for (int turn = 0; turn < 5; ++turn) co_await take_turns();
    release.set_value();
  }

  std::promise<void> release;
  const std::shared_future<void> released = release.get_future();
  std::mutex mutex;
  std::vector<std::string> events;
  Workers workers{1, 4, std::chrono::hours(1)};
};

TEST_F(Scheduling, ClientsTakeTurnsAndTheBusiestLosesAJobWhenTheQueueIsFull) {
  occupy(WorkClass::medium);
  const WorkOrder greedy{WorkClass::medium, 1};
  Loop().run(submit_all({{"a1", greedy},
                         {"a2", greedy},
                         {"a3", greedy},
                         {"a4", greedy},
                         {"a5", greedy},
                         {"b1", {WorkClass::medium, 2}},
                         {"rest", {WorkClass::medium, 1, true}}}));
  EXPECT_THAT(events, testing::ElementsAre("a5 503", "a4 503", "rest", "a1", "b1", "a2", "a3"));
}

TEST_F(Scheduling, QuickWorkDoesNotWaitForSlowWork) {
  occupy(WorkClass::slow);
  Loop().run(submit("quick", {WorkClass::quick}));
  EXPECT_THAT(events, testing::ElementsAre("quick"));
  release.set_value();
}

TEST_F(Scheduling, AShortQueueWaitsLongerForAQueryThanALongOne) {
  using namespace std::chrono_literals;
  for (const int backlog : {1, 8}) {
    int starts = 0;
    const auto query = [&](const xml::QueryLimits& limits) {
      if (++starts > 1) return;
      for (int job = 0; job < backlog; ++job) workers.post([] {}, WorkClass::quick);
      limits.supervisor->note_progress(5ms);
    };
    Loop().run(run_query(workers, {WorkClass::quick}, {}, query));
    EXPECT_EQ(starts, backlog == 8 ? 2 : 1);
  }
}

TEST_F(Scheduling, ALongQueryStartsAgainInASlowerClassOnlyIfOthersWait) {
  using namespace std::chrono_literals;
  for (const bool is_contended : {false, true}) {
    int starts = 0;
    const auto query = [&](const xml::QueryLimits& limits) {
      if (++starts == 1 && is_contended) workers.post([] {}, WorkClass::quick);
      limits.supervisor->note_progress(1ms);
      limits.supervisor->note_progress(1s);
    };
    Loop().run(run_query(workers, {WorkClass::quick}, {}, query));
    EXPECT_EQ(starts, is_contended ? 2 : 1);
  }
}

}  // namespace
}  // namespace structcache::server
