#include "core/eviction/cost_model.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace structcache::core {

CostModel cost_model_named(std::string_view name) {
  if (name == "requests") return CostModel::requests;
  if (name == "bytes") return CostModel::bytes;
  if (name == "time") return CostModel::time;
  throw std::invalid_argument("unknown cost model \"" + std::string(name) + "\"");
}

double miss_cost(CostModel model, FetchEffort effort) {
  if (model == CostModel::bytes) return std::max(1.0, static_cast<double>(effort.bytes));
  if (model == CostModel::time) return std::max(1.0, static_cast<double>(effort.time.count()));
  return 1;
}

}  // namespace structcache::core
