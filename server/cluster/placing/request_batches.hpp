#pragma once

#include <array>
#include <atomic>
#include <mutex>
#include <vector>

#include "core/placement/policies/policy.hpp"

namespace structcache::server {

// The requests that the policy has yet to hear of. A hit only notes its own here, in its thread's
// batch, and so takes no lock that another loop wants.
class RequestBatches {
 public:
  struct Request {
    core::ObjectKey object;
    core::placement::Asker asker;
    core::TimePoint time;
  };

  // Returns whether it is time to count them.
  bool add(const Request& request) {
    constexpr std::size_t requests_per_batch = 256;
    static std::atomic<std::size_t> threads = 0;
    thread_local const std::size_t thread = threads++;
    auto& batch = batches_.at(thread % batches_.size());
    const std::scoped_lock lock(batch.mutex);
    batch.requests.push_back(request);
    return batch.requests.size() >= requests_per_batch;
  }

  // For one thread at a time.
  void count_into(core::placement::PlacementPolicy& policy) {
    for (auto& batch : batches_) {
      {
        const std::scoped_lock lock(batch.mutex);
        counting_.swap(batch.requests);
      }
      for (const auto& [object, asker, time] : counting_) {
        latest_ = std::max(latest_, time);
        policy.count_request(object, asker, latest_);
      }
      counting_.clear();
    }
  }

 private:
  struct alignas(64) Batch {
    std::mutex mutex;
    std::vector<Request> requests;
  };

  std::array<Batch, 16> batches_;
  std::vector<Request> counting_;
  core::TimePoint latest_;  // batches overlap in time, and the policy needs an order
};

}  // namespace structcache::server
