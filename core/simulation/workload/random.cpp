#include "core/simulation/workload/random.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <stdexcept>

namespace structcache::core::simulation {

double Random::exponential(double rate) {
  return -std::log(1 - uniform()) / rate;
}

double Random::normal() {
  const auto radius = std::sqrt(2 * exponential(1));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

WeightedChoice::WeightedChoice(std::span<const double> weights) {
  const auto total = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (!(total > 0)) throw std::invalid_argument("there is nothing to choose from");
  double so_far = 0;
  for (const auto weight : weights) {
    so_far += weight;
    chances_.push_back(weight / total);
    cumulative_.push_back(so_far / total);
  }
}

WeightedChoice WeightedChoice::zipf(std::size_t ranks, double exponent) {
  std::vector<double> weights(ranks);
  for (std::size_t rank = 0; rank < ranks; ++rank) weights[rank] = std::pow(rank + 1, -exponent);
  return WeightedChoice(weights);
}

std::size_t WeightedChoice::draw(Random& random) const {
  return std::ranges::upper_bound(cumulative_, random.uniform()) - cumulative_.begin();
}

}  // namespace structcache::core::simulation
