#pragma once

#include <mutex>
#include <string>
#include <unordered_map>

#include "core/store/store.hpp"
#include "server/cache/download.hpp"

namespace structcache::server {

// How a shared fetch turned out, once the head of its response is known.
struct Landing {
  enum class Kind {
    downloading,  // anyone whose request fits `version` may read `download`
    validated,    // the stored version is fresh again
    unshared,     // the response is for its own client only, or the fetch failed
    overdue,      // the waiter gave up
  };

  Kind kind = Kind::unshared;
  core::VersionHandle version;
  std::shared_ptr<Download> download;
};

// The fetches under way, so that simultaneous misses share one. Safe to use from any loop.
class Flights {
 public:
  class Flight {
   public:
    explicit Flight(core::VersionId id) : id_(id) {}

    core::VersionId id() const { return id_; }
    // Only the first landing counts.
    void land(Landing landing);

   private:
    friend class Flights;
    const core::VersionId id_;
    std::mutex mutex_;
    std::optional<Landing> landing_;
    WaitList waiting_;
  };

  // The duty to fetch for others. The flight is open to them until this is destroyed.
  class Lead {
   public:
    Lead(Flights& flights, std::string key, std::shared_ptr<Flight> flight)
        : flights_(flights), key_(std::move(key)), flight_(std::move(flight)) {}
    Lead(const Lead&) = delete;
    ~Lead();

    Flight& flight() const { return *flight_; }

   private:
    Flights& flights_;
    std::string key_;
    std::shared_ptr<Flight> flight_;
  };

  // One of the two is set.
  struct Seat {
    std::unique_ptr<Lead> lead;
    std::shared_ptr<Flight> follow;
  };

  explicit Flights(core::Store& store) : store_(store) {}

  // A flight that began before the URL last changed is not followed.
  Seat board(std::string_view url, std::string_view variant_key);

  Task<Landing> await_landing(Flight& flight, Duration patience);
  // How many requests are doing so.
  std::size_t waiting() const { return waiting_; }

 private:
  core::Store& store_;
  std::atomic<std::size_t> waiting_ = 0;
  std::mutex mutex_;
  std::unordered_map<std::string, std::shared_ptr<Flight>> open_;
};

}  // namespace structcache::server
