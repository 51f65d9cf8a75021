#pragma once

#include <chrono>
#include <cstddef>
#include <string_view>

namespace structcache::core {

// What the cache tries to save: the Cost, Bit and Time models of the StructCache paper.
enum class CostModel { requests, bytes, time };

// Throws std::invalid_argument for an unknown name.
CostModel cost_model_named(std::string_view name);

// What one fetch from the origin took.
struct FetchEffort {
  std::size_t bytes = 0;
  std::chrono::microseconds time{};
};

// What it costs to repeat that fetch; always above zero.
double miss_cost(CostModel model, FetchEffort effort);

}  // namespace structcache::core
