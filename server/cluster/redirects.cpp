#include "server/cluster/redirects.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t max_redirect_bytes = 4 << 20;

std::size_t bytes_of(const std::pair<const std::string, std::string>& redirect) {
  return sizeof redirect + redirect.first.size() + redirect.second.size();
}

}  // namespace

std::vector<std::string> Redirects::remember(const std::string& url, std::string destination) {
  std::vector<std::string> forgotten;
  const std::scoped_lock lock(mutex_);
  const auto forget = [&](auto redirect) {
    forgotten.push_back(redirect->first);
    bytes_ -= bytes_of(*redirect);
    destinations_.erase(redirect);
  };
  if (const auto known = destinations_.find(url); known != destinations_.end()) {
    if (known->second == destination) return {};
    forget(known);
  }
  while (bytes_ > max_redirect_bytes) forget(destinations_.begin());
  bytes_ += bytes_of(*destinations_.emplace(url, std::move(destination)).first);
  return forgotten;
}

std::string Redirects::destination_of(const std::string& url) const {
  const std::scoped_lock lock(mutex_);
  const auto found = destinations_.find(url);
  return found == destinations_.end() ? "" : found->second;
}

std::vector<std::string> Redirects::take(const core::Purge& purge) {
  std::vector<std::string> urls;
  const std::scoped_lock lock(mutex_);
  std::erase_if(destinations_, [&](const auto& redirect) {
    if (!purge.covers(redirect.second)) return false;
    urls.push_back(redirect.first);
    bytes_ -= bytes_of(redirect);
    return true;
  });
  return urls;
}

}  // namespace structcache::server
