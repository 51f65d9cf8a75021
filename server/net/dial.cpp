#include "server/net/dial.hpp"

#include <algorithm>
#include <list>

#include "server/net/error.hpp"
#include "server/net/wakeup.hpp"

namespace structcache::server {
namespace {

constexpr Duration head_start{250};

struct Race {
  std::list<Dialled> attempts;
  std::size_t running = 0;
  Dialled* winner = nullptr;
  std::exception_ptr error;
  WaitList watchers;
};

Task<> attempt(std::shared_ptr<Race> race, Dialled& entrant, std::uint16_t port) {
  ++race->running;
  try {
    co_await entrant.stream.connect(entrant.address, port);
    if (!race->winner) race->winner = &entrant;
  } catch (const NetError&) {
    race->error = std::current_exception();
  }
  --race->running;
  race->watchers.wake_all();
}

}  // namespace

std::vector<config::Address> alternate_families(std::vector<config::Address> addresses) {
  for (auto next = addresses.begin(); addresses.end() - next > 1; ++next) {
    const auto other = std::find_if(next, addresses.end(), [&](const auto& address) {
      return address.is_v4() != next->is_v4();
    });
    if (other != addresses.end()) std::rotate(next + 1, other, other + 1);
  }
  return addresses;
}

Task<Dialled> dial(std::vector<config::Address> addresses, std::uint16_t port, Duration timeout) {
  const auto deadline = uptime() + timeout;
  const auto race = std::make_shared<Race>();
  for (const auto& address : alternate_families(std::move(addresses))) {
    auto& entrant = race->attempts.emplace_back();
    entrant.address = address;
    entrant.stream.limit_time(deadline - uptime());
    const auto news = race->watchers.add();
    spawn(attempt(race, entrant, port));
    co_await news.wait_for(head_start);
    if (race->winner != nullptr || uptime() >= deadline) break;
  }
  while (!race->winner && race->running > 0) {
    const auto news = race->watchers.add();
    co_await news.wait();
  }
  if (!race->winner) std::rethrow_exception(race->error);

  for (auto& entrant : race->attempts) {
    if (&entrant != race->winner) entrant.stream.close();
  }
  co_return std::move(*race->winner);
}

}  // namespace structcache::server
