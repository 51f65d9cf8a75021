#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "core/placement/node/plan.hpp"
#include "core/time.hpp"

namespace structcache::core::simulation {

// Objects are numbered from 0, and an object's number is its ObjectKey.
using ObjectId = std::uint32_t;

struct Request {
  TimePoint time;
  std::uint32_t client = 0;
  ObjectId object = 0;
};

struct Workload {
  std::vector<Request> requests;   // in order of time
  std::vector<std::size_t> sizes;  // by object

  // A generator knows the rates that each client starts with. A trace leaves this empty.
  std::function<std::vector<ObjectDemand>(std::size_t client)> true_demand;

  // Of all objects, each counted once.
  std::size_t total_bytes() const;
  std::size_t mean_size() const;
  Duration duration() const;

  // Gives every object the mean size, for algorithms that assume equal sizes.
  void equalise_sizes();
};

// Which caches there are, and where clients come in.
struct Sites {
  std::vector<std::size_t> capacities;  // by cache
  std::vector<std::size_t> entrances;   // the caches that have clients

  // Clients are dealt to the entrances in turn.
  std::size_t entrance(const Request& request) const {
    return entrances[request.client % entrances.size()];
  }
};

// By cache: how often its clients ask for each object in `requests`.
std::vector<placement::Summary> count_demand(const Workload& workload,
                                             std::span<const Request> requests, const Sites& sites);

// What an oracle knows: the true rates if there are any, and otherwise the counts of the whole
// trace.
std::vector<placement::Summary> known_demand(const Workload& workload, const Sites& sites);

}  // namespace structcache::core::simulation
