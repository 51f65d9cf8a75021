#include "core/demand/damped_predictor.hpp"

#include <algorithm>
#include <functional>
#include <stdexcept>

namespace structcache::core {

DampedPredictor::DampedPredictor(std::size_t objects, double damping)
    : counts_(objects), damping_(damping) {
  if (damping >= 0 && damping <= 1) return;
  throw std::invalid_argument("the damping must be from 0 to 1");
}

void DampedPredictor::count_request(ObjectKey object, std::size_t size) {
  auto& slot = counts_.find_or_add(object, std::identity{});
  slot.size = std::max<std::size_t>(size, 1);
  slot.history += 1;
}

std::vector<ObjectDemand> DampedPredictor::end_epoch() {
  std::vector<ObjectDemand> forecast;
  for (auto& slot : counts_.slots()) {
    if (slot.history > 0) forecast.push_back({slot.object, slot.history, slot.size});
    slot.history *= damping_;
  }
  keep_hottest(forecast, forecast.size());
  return forecast;
}

}  // namespace structcache::core
