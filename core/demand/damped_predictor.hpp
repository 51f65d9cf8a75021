#pragma once

#include <cstddef>
#include <vector>

#include "core/demand/demand.hpp"
#include "core/demand/history_table.hpp"

namespace structcache::core {

// Korupolu and Dahlin's forecast of the next epoch's requests: the ith last epoch contributes its
// count times damping^(i-1). It remembers a fixed number of objects. Not thread-safe.
class DampedPredictor {
 public:
  // Throws std::invalid_argument unless `damping` is from 0 to 1.
  DampedPredictor(std::size_t objects, double damping);

  void count_request(ObjectKey object, std::size_t size);

  // Ends an epoch, and returns the forecast for the next one, hottest first.
  std::vector<ObjectDemand> end_epoch();

 private:
  HistoryTable<double> counts_;
  double damping_;
};

}  // namespace structcache::core
