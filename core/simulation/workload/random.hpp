#pragma once

#include <cstddef>
#include <cstdint>
#include <random>
#include <span>
#include <utility>
#include <vector>

namespace structcache::core::simulation {

// The standard distributions differ between libraries. These give a seed the same run everywhere.
class Random {
 public:
  explicit Random(std::uint64_t seed) : engine_(seed) {}

  // In [0, 1).
  double uniform() { return static_cast<double>(engine_() >> 11) * 0x1p-53; }

  std::size_t below(std::size_t bound) { return engine_() % bound; }
  double exponential(double rate);
  double normal();

  template <typename Item>
  void shuffle(std::vector<Item>& items) {
    for (auto left = items.size(); left > 1; --left) std::swap(items[left - 1], items[below(left)]);
  }

 private:
  std::mt19937_64 engine_;
};

// Draws an index, with a chance in proportion to its weight.
class WeightedChoice {
 public:
  // Throws std::invalid_argument unless some weight is above 0.
  explicit WeightedChoice(std::span<const double> weights);

  // Rank r, counted from 0, weighs 1 / (r + 1)^exponent. An exponent of 0 is uniform.
  static WeightedChoice zipf(std::size_t ranks, double exponent);

  std::size_t draw(Random& random) const;
  double chance(std::size_t index) const { return chances_[index]; }

 private:
  std::vector<double> chances_;
  std::vector<double> cumulative_;
};

}  // namespace structcache::core::simulation
