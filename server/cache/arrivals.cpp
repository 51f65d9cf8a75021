#include "server/cache/arrivals.hpp"

namespace structcache::server {

Arrival::Arrival(std::shared_ptr<Arrivals> register_of_all, core::CacheKey its_key,
                 core::Fields its_request, core::VersionId its_id, std::shared_ptr<Body> its_body,
                 Terms its_terms, State state)
    : key(std::move(its_key)),
      request(std::move(its_request)),
      id(its_id),
      body(std::move(its_body)),
      terms(std::move(its_terms)),
      all_(std::move(register_of_all)),
      state_(std::move(state)) {
  const std::scoped_lock lock(all_->mutex_);
  place_ = all_->by_key_.emplace(key.text(), this);
}

Arrival::~Arrival() {
  const std::scoped_lock lock(all_->mutex_);
  all_->by_key_.erase(place_);
}

Arrival::State Arrival::state() const {
  const std::scoped_lock lock(all_->mutex_);
  return state_;
}

Arrival::State Arrival::change(const std::function<void(State&)>& action) {
  const std::scoped_lock lock(all_->mutex_);
  action(state_);
  return state_;
}

void Arrival::set_findable(bool is_findable) {
  const std::scoped_lock lock(all_->mutex_);
  is_findable_ = is_findable;
}

template <typename Visit>
void Arrivals::for_key(core::KeyView key, Visit visit) {
  const auto [first, last] = by_key_.equal_range(key.text());
  for (auto entry = first; entry != last; ++entry) {
    if (entry->second->state_.version) visit(*entry->second);
  }
}

std::shared_ptr<Arrival> Arrivals::find(core::KeyView key, const core::Fields& request) {
  const std::scoped_lock lock(mutex_);
  Arrival* newest = nullptr;
  for_key(key, [&](Arrival& arrival) {
    if (arrival.is_findable_ && !arrival.state_.is_outdated &&
        (!newest || arrival.id > newest->id) && arrival.state_.version->variant.matches(request)) {
      newest = &arrival;
    }
  });
  return newest ? newest->weak_from_this().lock() : nullptr;
}

void Arrivals::refresh(core::KeyView key, const core::VersionHandle& version) {
  const std::scoped_lock lock(mutex_);
  for_key(key, [&](Arrival& arrival) {
    if (arrival.id != version->id) return;
    // The download may have landed since the validation began.
    auto refreshed = *arrival.state_.version;
    refreshed.head = version->head;
    refreshed.freshness = version->freshness;
    arrival.state_.version = std::make_shared<const core::Version>(std::move(refreshed));
  });
}

void Arrivals::supersede(core::KeyView key, const core::Fields& request, core::VersionId id) {
  const std::scoped_lock lock(mutex_);
  for_key(key, [&](Arrival& arrival) {
    if (arrival.id < id && arrival.state_.version->variant.matches(request))
      arrival.state_.is_outdated = true;
  });
}

void Arrivals::outdate(const core::Purge& purge) {
  const std::scoped_lock lock(mutex_);
  for (auto entry = by_key_.lower_bound(purge.text);
       entry != by_key_.end() && entry->first.starts_with(purge.text); ++entry) {
    if (purge.covers(entry->first)) entry->second->state_.is_outdated = true;
  }
}

}  // namespace structcache::server
