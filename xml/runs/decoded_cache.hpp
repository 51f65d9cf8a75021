#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>

#include "xml/runs/run.hpp"
#include "xml/runs/value_index.hpp"

namespace structcache::xml {

// What queries have made of one document's pages: decoded runs, and value indexes. Runs make way,
// the least recently used first, before any index does. Safe to use from any thread.
class DecodedCache {
 public:
  static constexpr std::size_t usual_limit = std::size_t{64} << 20;

  // Null if there is none with so many layers.
  RunHandle run(RunId id, std::size_t layers);
  void keep(RunId id, RunHandle run);

  IndexHandle index(ValueIndex::Key key);
  void keep(ValueIndex::Key key, const IndexHandle& index);

  // Gives up what it takes to come down to this size.
  void shrink_to(std::size_t bytes);

  std::size_t memory_bytes() const { return bytes_.load(std::memory_order_relaxed); }

 private:
  struct KeptRun {
    RunHandle run;
    std::uint64_t last_use = 0;
  };

  // These need the lock.
  void drop_run(RunId id);
  void drop_down_to(std::size_t bytes);

  std::mutex mutex_;
  std::map<RunId, KeptRun> runs_;
  std::map<ValueIndex::Key, IndexHandle> indexes_;
  std::uint64_t uses_ = 0;
  std::atomic<std::size_t> bytes_ = 0;
};

}  // namespace structcache::xml
