#include "server/upstream/pool.hpp"

#include <algorithm>

namespace structcache::server {

std::optional<Link> Pool::take(std::string_view origin) {
  const auto found = idle_.find(origin);
  while (found != idle_.end() && !found->second.empty()) {
    auto link = std::move(found->second.back().link);
    found->second.pop_back();
    --size_;
    // Bytes that nobody asked for must not pass for the next response.
    if (link.connection->stream().is_quiet()) return link;
  }
  return std::nullopt;
}

void Pool::put(std::string_view origin, Link link) {
  auto found = idle_.find(origin);
  if (found == idle_.end()) found = idle_.try_emplace(std::string(origin)).first;
  found->second.push_back({std::move(link), clock_.steady()});
  if (++size_ > max_idle_) drop_oldest();
}

void Pool::expire() {
  const auto oldest_kept = clock_.steady() - idle_timeout_;
  for (auto& [origin, links] : idle_) {
    size_ -= std::erase_if(links, [&](const Idle& idle) { return idle.since < oldest_kept; });
  }
  std::erase_if(idle_, [](const auto& entry) { return entry.second.empty(); });
}

void Pool::drop_oldest() {
  auto& links = std::ranges::min_element(idle_, {}, [](const auto& entry) {
                  return entry.second.empty() ? Duration::max() : entry.second.front().since;
                })->second;
  links.erase(links.begin());
  --size_;
}

}  // namespace structcache::server
