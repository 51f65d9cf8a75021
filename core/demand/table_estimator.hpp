#pragma once

#include "core/demand/estimator.hpp"
#include "core/demand/history_table.hpp"

namespace structcache::core {

// What the estimators share: a table of histories, each of which gives a rate.
template <typename History>
class TableEstimator : public DemandEstimator {
 public:
  explicit TableEstimator(std::size_t objects) : table_(objects) {}

  double rate(ObjectKey object, TimePoint now) const final {
    const auto* slot = table_.find(object);
    return slot ? rate_of(slot->history, now) : 0;
  }

  void learn_size(ObjectKey object, std::size_t size) final {
    if (auto* slot = table_.find(object)) slot->size = std::max<std::size_t>(size, 1);
  }

  std::optional<std::size_t> size(ObjectKey object) const final {
    const auto* slot = table_.find(object);
    if (!slot || slot->size == 0) return std::nullopt;
    return slot->size;
  }

  std::vector<ObjectDemand> hottest(std::size_t count, TimePoint now) const final {
    std::vector<ObjectDemand> demands;
    for (const auto& slot : table_.slots()) {
      if (slot.size > 0) demands.push_back({slot.object, rate_of(slot.history, now), slot.size});
    }
    keep_hottest(demands, count);
    return demands;
  }

 protected:
  virtual double rate_of(const History& history, TimePoint now) const = 0;

  HistoryTable<History>& table() { return table_; }

  // A clock may be set back, which must not make a rate negative.
  static double seconds_between(TimePoint earlier, TimePoint later) {
    return std::max(0.0, std::chrono::duration<double>(later - earlier).count());
  }

 private:
  HistoryTable<History> table_;
};

}  // namespace structcache::core
