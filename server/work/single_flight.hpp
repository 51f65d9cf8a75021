#pragma once

#include <map>
#include <optional>

#include "server/net/wakeup.hpp"

namespace structcache::server {

// Lets tasks on any loop that want the same result at the same time share one computation.
template <typename Key, typename Result>
class SingleFlight {
 public:
  // Runs `task`, unless one with this key is running; then it ends as that one does.
  Task<Result> run(Key key, Task<Result> task) {
    std::optional<Wakeup> finished;
    const auto run = join(key, finished);
    if (finished) {
      co_await finished->wait();
    } else {
      try {
        run->result = co_await task;
      } catch (...) {
        run->error = std::current_exception();
      }
      const std::scoped_lock lock(mutex_);
      running_.erase(key);
      run->waiting.wake_all();
    }
    if (run->error) std::rethrow_exception(run->error);
    co_return run->result;
  }

 private:
  struct Run {
    Result result;
    std::exception_ptr error;
    WaitList waiting;
  };

  std::shared_ptr<Run> join(const Key& key, std::optional<Wakeup>& finished) {
    const std::scoped_lock lock(mutex_);
    if (const auto found = running_.find(key); found != running_.end()) {
      finished = found->second->waiting.add();
      return found->second;
    }
    return running_.emplace(key, std::make_shared<Run>()).first->second;
  }

  std::mutex mutex_;
  std::map<Key, std::shared_ptr<Run>> running_;
};

}  // namespace structcache::server
