#include "server/fetch/origins.hpp"

#include <fmt/format.h>

namespace structcache::server {
namespace {

constexpr int timeouts_until_down = 2;
constexpr Duration remember_timeouts = std::chrono::minutes(10);
constexpr std::size_t max_remembered_origins = 4096;

std::string pause_key(const Request& request) {
  const auto origin = request.url.origin();
  const auto credentials = request.fields.get("Authorization");
  if (!credentials) return std::string(origin);
  return fmt::format("{} {:x}", origin, std::hash<std::string_view>()(*credentials));
}

}  // namespace

void Origins::note_timeout(std::string_view origin) {
  const std::scoped_lock lock(mutex_);
  auto& health = health_of(origin);
  const auto now = clock_.steady();
  const bool is_in_a_row = health.timeouts > 0 && now - health.last_timeout < remember_timeouts;
  health.timeouts = is_in_a_row ? timeouts_until_down : 1;
  health.last_timeout = now;
}

void Origins::note_sign_of_life(std::string_view origin) {
  if (!has_health_) return;
  const std::scoped_lock lock(mutex_);
  const auto found = health_.find(origin);
  if (found == health_.end()) return;
  found->second.timeouts = 0;
  if (!is_news(found->second)) health_.erase(found);
  has_health_ = !health_.empty();
}

bool Origins::is_down(std::string_view origin) const {
  if (!has_health_) return false;
  const std::scoped_lock lock(mutex_);
  const auto found = health_.find(origin);
  return found != health_.end() && found->second.timeouts >= timeouts_until_down &&
         clock_.steady() - found->second.last_timeout < remember_timeouts;
}

Origins::Permit Origins::begin_probe(std::string_view origin) {
  {
    const std::scoped_lock lock(mutex_);
    if (std::exchange(health_of(origin).is_probed, true)) return nullptr;
  }
  return {this, [this, name = std::string(origin)](void* /*self*/) {
            const std::scoped_lock lock(mutex_);
            health_of(name).is_probed = false;
          }};
}

void Origins::pause(const Request& request, Duration time) {
  if (time <= Duration::zero()) return;
  const std::scoped_lock lock(mutex_);
  auto& until = health_of(pause_key(request)).paused_until;
  until = std::max(until, clock_.steady() + std::min(time, longest_pause));
}

Duration Origins::pause_left(const Request& request) const {
  Duration left{};
  if (!has_health_) return left;
  const std::scoped_lock lock(mutex_);
  for (const auto& key : {std::string(request.url.origin()), pause_key(request)}) {
    if (const auto found = health_.find(key); found != health_.end())
      left = std::max(left, found->second.paused_until - clock_.steady());
  }
  return left;
}

Task<Origins::Permit> Origins::take_turn(std::string origin, bool is_awaited) {
  std::optional<Wakeup> turn;
  {
    const std::scoped_lock lock(mutex_);
    auto& turns = turns_[origin];
    if (turns.running < max_shielded_fetches) {
      ++turns.running;
    } else {
      turn = (is_awaited ? turns.awaited : turns.background).emplace_back();
    }
  }
  if (turn) co_await turn->wait();
  auto end = [this, origin](void* /*self*/) { end_turn(origin); };
  co_return Permit(this, std::move(end));
}

void Origins::end_turn(const std::string& origin) {
  const std::scoped_lock lock(mutex_);
  auto& turns = turns_.at(origin);
  if (auto& next = turns.awaited.empty() ? turns.background : turns.awaited; !next.empty()) {
    next.front().fire();
    next.pop_front();
  } else if (--turns.running == 0) {
    turns_.erase(origin);
  }
}

Origins::Health& Origins::health_of(std::string_view key) {
  if (const auto found = health_.find(key); found != health_.end()) return found->second;
  if (health_.size() >= max_remembered_origins) {
    std::erase_if(health_, [this](const auto& entry) { return !is_news(entry.second); });
    while (health_.size() > max_remembered_origins * 3 / 4) health_.erase(health_.begin());
  }
  has_health_ = true;
  return health_[std::string(key)];
}

bool Origins::is_news(const Health& health) const {
  const auto now = clock_.steady();
  return health.is_probed || now < health.paused_until ||
         (health.timeouts > 0 && now - health.last_timeout < remember_timeouts);
}

}  // namespace structcache::server
