#pragma once

#include <map>
#include <memory>

#include "config/settings.hpp"
#include "core/time.hpp"
#include "server/access/source_scope.hpp"
#include "server/api/rate_limiter.hpp"

namespace structcache::server {

// What the holder of one key may do. Its checks throw a Problem.
struct Grant {
  struct Usage {
    std::atomic<std::uint64_t> queries = 0;
    std::atomic<std::uint64_t> limited = 0;  // of those, by the rate
  };

  // Nothing stands for a query of the caller's own.
  void check_view(std::optional<std::string_view> view) const;
  void count_query(core::Duration now) const;

  std::string name;
  std::shared_ptr<const SourceScope> scope;  // null for any source
  std::vector<std::string> views;            // none for any query
  // These two outlast a reload.
  std::shared_ptr<RateLimiter> limiter;  // null for any rate
  std::shared_ptr<Usage> usage;
};

// The keys of `api.keys` or `api.keys_file`. Only their digests are kept, so the time that a
// look-up takes tells nothing of a key.
class Keys {
 public:
  // Throws config::Error.
  Keys(const config::Settings& settings, const Keys* earlier);

  // The grant of the key in a request's fields, or else in its `key` parameter. Throws a Problem.
  const Grant& grant_for(const core::Fields& request,
                         const std::optional<std::string>& parameter) const;

  // By the digest of each key.
  const std::map<std::string, Grant>& grants() const { return grants_; }

 private:
  std::map<std::string, Grant> grants_;
};

// A key that nobody can guess.
std::string new_api_key();

// As `key_sha256` takes it.
std::string api_key_digest(std::string_view key);

// A request target for the log, with `***` for each value that may be a key, and for a `url` with a
// password in it.
std::string without_secrets(std::string_view target);

}  // namespace structcache::server
