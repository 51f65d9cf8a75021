#pragma once

#include <array>
#include <atomic>
#include <mutex>
#include <random>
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
      // Any miss would have had it counted before it was full.
      const bool is_all_hits = counting_.size() >= requests_per_batch;
      for (const auto& [object, asker, time] : counting_) {
        latest_ = std::max(latest_, time);
        if (is_all_hits && random_() % hits_per_full_count != 0) {
          policy.count_hastily(object, asker, latest_);
        } else {
          policy.count_request(object, asker, latest_);
        }
      }
      counting_.clear();
    }
  }

 private:
  static constexpr std::size_t requests_per_batch = 256;
  static constexpr std::size_t hits_per_full_count = 16;

  struct alignas(64) Batch {
    std::mutex mutex;
    std::vector<Request> requests;
  };

  std::array<Batch, 16> batches_;
  std::vector<Request> counting_;
  std::minstd_rand random_;
  core::TimePoint latest_;  // batches overlap in time, and the policy needs an order
};

}  // namespace structcache::server
