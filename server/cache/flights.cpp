#include "server/cache/flights.hpp"

namespace structcache::server {

void Flights::Flight::land(Landing landing) {
  const std::scoped_lock lock(mutex_);
  if (!landing_) landing_ = std::move(landing);
  waiting_.wake_all();
}

Task<Landing> Flights::await_landing(Flight& flight, Duration patience) {
  std::unique_lock lock(flight.mutex_);
  if (!flight.landing_) {
    const auto landed = flight.waiting_.add();
    lock.unlock();
    ++waiting_;
    co_await landed.wait_for(patience);
    --waiting_;
    lock.lock();
  }
  co_return flight.landing_.value_or(Landing{Landing::Kind::overdue});
}

Flights::Lead::~Lead() {
  flight_->land({Landing::Kind::unshared});
  const std::scoped_lock lock(flights_.mutex_);
  const auto found = flights_.open_.find(key_);
  if (found != flights_.open_.end() && found->second == flight_) flights_.open_.erase(found);
}

Flights::Seat Flights::board(std::string_view url, std::string_view variant_key) {
  auto key = std::string(url).append(variant_key);
  auto fresh = std::make_shared<Flight>(store_.next_version_id());
  const std::scoped_lock lock(mutex_);
  auto& flight = open_[key];
  if (flight && store_.is_current(url, flight->id())) return {.follow = flight};
  flight = std::move(fresh);
  return {.lead = std::make_unique<Lead>(*this, std::move(key), flight)};
}

}  // namespace structcache::server
