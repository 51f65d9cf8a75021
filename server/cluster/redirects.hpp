#pragma once

#include <map>
#include <mutex>
#include <vector>

#include "core/store/key.hpp"

namespace structcache::server {

// Where the documents of peers' answers were really found. Such an answer is kept under the URL
// that was asked for, and must go when the one that it leads to is purged. Safe to use from any
// thread.
class Redirects {
 public:
  // Gives the URLs that it had to forget, whose answers must go.
  std::vector<std::string> remember(const std::string& url, std::string destination);
  // Empty if there is none.
  std::string destination_of(const std::string& url) const;
  // Forgets and gives the URLs that lead to what `purge` covers.
  std::vector<std::string> take(const core::Purge& purge);

 private:
  mutable std::mutex mutex_;
  std::map<std::string, std::string> destinations_;
  std::size_t bytes_ = 0;
};

}  // namespace structcache::server
