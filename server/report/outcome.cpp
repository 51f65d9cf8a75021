#include "server/report/outcome.hpp"

#include <array>

namespace structcache::server {

std::string_view Outcome::word() const {
  constexpr std::array<std::string_view, 8> reasons = {"bypass", "method",  "uri-miss", "vary-miss",
                                                       "miss",   "request", "stale",    "partial"};
  if (forward) return reasons.at(static_cast<std::size_t>(*forward));
  if (!used_store) return "local";
  return derived ? "derived" : "hit";
}

std::string Outcome::cache_status(std::string_view node) const {
  std::string member;
  member.reserve(node.size() + 64);
  member += node;
  if (forward) {
    member.append("; fwd=").append(word());
    if (forward_status != 0) member.append("; fwd-status=").append(std::to_string(forward_status));
    if (stored) member += "; stored";
    if (collapsed) member += "; collapsed";
  } else {
    member += used_store ? "; hit" : "; detail=local";
  }
  if (time_to_live) {
    const auto seconds = std::chrono::floor<std::chrono::seconds>(*time_to_live).count();
    member.append("; ttl=").append(std::to_string(seconds));
  }
  if (is_hit() && derived) member += "; detail=derived";
  return member;
}

}  // namespace structcache::server
