#pragma once

#include <array>
#include <map>
#include <set>
#include <shared_mutex>
#include <string>

#include "server/work/single_flight.hpp"
#include "server/work/workers.hpp"

namespace structcache::server {

// User names and password hashes. Throws std::runtime_error, naming the line at fault.
std::map<std::string, std::string> read_htpasswd(const std::string& file);

// Basic proxy authentication (RFC 7617). Hashing is slow by design, so it runs on threads of its
// own, and credentials that were right once are not hashed again.
class Users {
 public:
  Users(const std::string& htpasswd_file, std::size_t max_queued);

  // Whether a `Proxy-Authorization` value holds a user's right password.
  Task<bool> accepts(std::string_view authorization);

 private:
  using Fingerprint = std::array<unsigned char, 32>;

  bool is_known(const Fingerprint& digest);
  Task<bool> verify(std::string credentials, Fingerprint digest);

  const std::map<std::string, std::string> hashes_;
  std::shared_mutex mutex_;
  std::set<Fingerprint> accepted_;
  SingleFlight<Fingerprint, bool> checks_;
  Workers workers_;
};

}  // namespace structcache::server
