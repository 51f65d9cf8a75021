#pragma once

#include <deque>
#include <mutex>
#include <random>

#include "server/query/shared_queries.hpp"
#include "server/upstream/request.hpp"

namespace structcache::server {

// The pages that this node has lately offered its peers. A document that it has fetched, and may
// not keep, is held that long. Safe to use from any thread.
class PageTickets {
 public:
  struct Ticket {
    std::vector<StoredVersion> trail;  // the redirects, and last the document
    core::Fields request;
    double cost = 1;
    ParsedDocument parsed;  // may be empty
    Duration expiry{};
  };

  explicit PageTickets(std::size_t max_bytes) : max_bytes_(max_bytes) {}

  std::uint64_t issue(Ticket ticket) {
    constexpr std::size_t max_tickets = 1024;
    std::vector<Ticket> freed_outside_the_lock;
    const std::scoped_lock lock(mutex_);
    while (tickets_.size() >= max_tickets) freed_outside_the_lock.push_back(take_oldest());
    bytes_ += ticket.parsed.size;
    // The newest is held whatever its size.
    for (auto older = tickets_.begin();
         bytes_ > max_bytes_ && ticket.parsed.tree && older != tickets_.end(); ++older) {
      if (!older->parsed.tree) continue;
      bytes_ -= older->parsed.size;
      freed_outside_the_lock.push_back({.parsed = std::exchange(older->parsed, {})});
    }
    tickets_.push_back(std::move(ticket));
    return first_number_ + tickets_.size() - 1;
  }

  std::optional<Ticket> find(std::uint64_t number) const {
    const std::scoped_lock lock(mutex_);
    const auto place = number - first_number_;
    return place < tickets_.size() ? std::optional(tickets_[place]) : std::nullopt;
  }

  void expire(Duration now) {
    std::vector<Ticket> freed_outside_the_lock;
    const std::scoped_lock lock(mutex_);
    while (!tickets_.empty() && tickets_.front().expiry <= now)
      freed_outside_the_lock.push_back(take_oldest());
  }

 private:
  Ticket take_oldest() {
    auto oldest = std::move(tickets_.front());
    tickets_.pop_front();
    ++first_number_;
    bytes_ -= oldest.parsed.size;
    return oldest;
  }

  const std::size_t max_bytes_;
  mutable std::mutex mutex_;
  std::deque<Ticket> tickets_;
  std::uint64_t first_number_ = std::random_device()();  // so that no earlier run's ticket fits
  std::size_t bytes_ = 0;
};

}  // namespace structcache::server
