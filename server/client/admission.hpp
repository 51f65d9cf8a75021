#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "config/values/address.hpp"

namespace structcache::server {

// Counts client connections against their limits. Safe to use from any thread.
class Admission {
 public:
  enum class Verdict {
    admitted,
    too_many,              // to be told so
    too_many_from_client,  // likewise
    flooded,               // so many are being told that the rest are just closed
  };

  // Counts its connection until it is destroyed.
  class Ticket {
   public:
    Ticket(Admission& admission, const config::Address& client);
    Ticket(const Ticket&) = delete;
    ~Ticket();

    Verdict verdict() const { return verdict_; }

   private:
    Admission& admission_;
    config::Address client_;
    Verdict verdict_;
  };

  static constexpr std::size_t max_being_refused = 128;

  Admission(std::size_t max_connections, std::optional<std::size_t> max_per_client)
      : max_connections_(max_connections), max_per_client_(max_per_client) {}

  std::size_t connections() const;
  // Connections that are over the new limits stay.
  void set_limits(std::size_t max_connections, std::optional<std::size_t> max_per_client);

 private:
  Verdict enter(const config::Address& client);
  void leave(const config::Address& client, Verdict verdict);

  mutable std::mutex mutex_;
  std::size_t max_connections_;
  std::optional<std::size_t> max_per_client_;
  std::size_t admitted_ = 0;
  std::size_t being_refused_ = 0;
  std::map<config::Address, std::size_t> per_client_;
};

}  // namespace structcache::server
