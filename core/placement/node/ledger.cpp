#include "core/placement/node/ledger.hpp"

#include <algorithm>
#include <utility>

namespace structcache::core::placement {

Ledger::Ledger(std::size_t capacity, const EstimatorOptions& estimator)
    : estimator_options_(estimator), all_requests_(make_estimator(estimator)), shelf_(capacity) {}

void Ledger::only_count(ObjectKey object, Asker asker, TimePoint now) {
  all_requests_->count_request(object, now);
  if (asker == Asker::client) {
    if (!client_requests_) client_requests_ = make_estimator(estimator_options_);
    client_requests_->count_request(object, now);
    if (const auto size = all_requests_->size(object)) client_requests_->learn_size(object, *size);
  }
}

void Ledger::count_request(ObjectKey object, Asker asker, TimePoint now) {
  only_count(object, asker, now);
  if (const auto held = miss_costs_.find(object); held != miss_costs_.end()) {
    shelf_.revalue(object, worth(object, held->second, now));
  }
  revalue_next(now);
}

void Ledger::scale_demand(ObjectKey object, double factor) {
  all_requests_->scale(object, factor);
  if (shelf_.holds(object)) shelf_.revalue(object, shelf_.worth(object) * factor);
}

Bid Ledger::bid(ObjectKey object, double link_cost, TimePoint now) const {
  const auto mean_size = shelf_.count() == 0 ? 1 : shelf_.used() / shelf_.count();
  const auto size = std::min(all_requests_->size(object).value_or(mean_size), shelf_.capacity());
  const auto loss = shelf_.loss(size);
  return {.rate = all_requests_->rate(object, now),
          .link_cost = link_cost,
          .loss = loss.worth,
          .priced_size = size,
          .loss_per_further_byte = loss.per_further_byte,
          .capacity = shelf_.capacity()};
}

double Ledger::price(std::size_t size, TimePoint now) const {
  const auto loss = shelf_.loss(size).worth;
  return size > shelf_.capacity() ? loss : loss * all_requests_->seconds_observed(now);
}

void Ledger::learn_size(ObjectKey object, std::size_t size) {
  all_requests_->learn_size(object, size);
  if (client_requests_) client_requests_->learn_size(object, size);
}

bool Ledger::wants(ObjectKey object, std::size_t size, bool chosen, TimePoint now) const {
  const bool has_room = size <= shelf_.room();
  if (!planned_worth(object, now)) return chosen || has_room;
  return planned_copies_.contains(object) || (has_room && !plan_is_strict_);
}

std::vector<ObjectKey> Ledger::keep(ObjectKey object, std::size_t size, double miss_cost,
                                    TimePoint now) {
  forget(object);
  size = std::max<std::size_t>(size, 1);
  if (size > shelf_.capacity()) return {object};
  auto victims = shelf_.put(object, size, worth(object, miss_cost, now));
  for (const auto victim : victims) miss_costs_.erase(victim);
  miss_costs_[object] = miss_cost;
  return victims;
}

void Ledger::forget(ObjectKey object) {
  if (miss_costs_.erase(object) > 0) shelf_.remove(object);
}

std::vector<ObjectKey> Ledger::resize(std::size_t capacity) {
  auto victims = shelf_.resize(capacity);
  for (const auto victim : victims) miss_costs_.erase(victim);
  return victims;
}

Summary Ledger::summarise(std::size_t most_objects, TimePoint now) const {
  Summary summary = {.capacity = shelf_.capacity(), .held = shelf_.most_valuable(most_objects)};
  if (!client_requests_) return summary;
  summary.demands = client_requests_->hottest(most_objects, now);
  summary.seconds_observed = client_requests_->seconds_observed(now);
  return summary;
}

std::vector<ObjectKey> Ledger::follow(Orders orders, TimePoint now, TimePoint expiry) {
  planned_objects_ = std::move(orders.objects);
  std::ranges::sort(planned_objects_);
  planned_copies_.clear();
  for (const auto& copy : orders.copies) planned_copies_[copy.object] = std::max(0.0, copy.worth);
  plan_is_strict_ = orders.strict;
  plan_expiry_ = expiry;

  std::vector<ObjectKey> forbidden;
  for (const auto& [object, miss_cost] : miss_costs_) {
    shelf_.revalue(object, worth(object, miss_cost, now));
    if (plan_is_strict_ && planned_worth(object, now) && !planned_copies_.contains(object))
      forbidden.push_back(object);
  }
  for (const auto object : forbidden) forget(object);
  return forbidden;
}

std::optional<double> Ledger::planned_worth(ObjectKey object, TimePoint now) const {
  if (now >= plan_expiry_ || !std::ranges::binary_search(planned_objects_, object))
    return std::nullopt;
  const auto copy = planned_copies_.find(object);
  return copy == planned_copies_.end() ? 0 : copy->second;
}

double Ledger::worth(ObjectKey object, double miss_cost, TimePoint now) const {
  if (const auto by_plan = planned_worth(object, now)) return *by_plan;
  return all_requests_->rate(object, now) * miss_cost;
}

// An entry that nobody asks for loses worth unseen. Looking at one entry per request keeps all of
// them up to date without ever scanning the cache.
void Ledger::revalue_next(TimePoint now) {
  if (miss_costs_.empty()) return;
  auto next = miss_costs_.upper_bound(last_revalued_);
  if (next == miss_costs_.end()) next = miss_costs_.begin();
  last_revalued_ = next->first;
  shelf_.revalue(next->first, worth(next->first, next->second, now));
}

}  // namespace structcache::core::placement
