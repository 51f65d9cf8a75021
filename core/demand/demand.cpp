#include "core/demand/demand.hpp"

#include <algorithm>

namespace structcache::core {

void keep_hottest(std::vector<ObjectDemand>& demands, std::size_t count) {
  std::ranges::sort(demands, [](const ObjectDemand& a, const ObjectDemand& b) {
    return a.rate != b.rate ? a.rate > b.rate : a.object < b.object;
  });
  if (demands.size() > count) demands.resize(count);
}

}  // namespace structcache::core
