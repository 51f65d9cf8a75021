#include "server/cluster/placing/neighbourhood.hpp"

#include "server/cluster/protocol/bloom.hpp"

namespace structcache::server {

Neighbourhood::Neighbourhood(const Membership& membership, const Clock& clock)
    : membership_(membership),
      clock_(clock),
      hierarchy_(core::placement::Hierarchy::of(membership.topology())) {}

void Neighbourhood::learn(NodeId node, CacheDigest digest, Duration expiry) {
  const std::scoped_lock lock(mutex_);
  known_[node] = {std::move(digest), expiry};
}

void Neighbourhood::learn(NodeId node, core::ObjectKey object, Vacancy vacancy) {
  const std::scoped_lock lock(mutex_);
  auto& digest = known_[node].digest;
  add_to_bloom_filter(digest.filter, object);
  digest.vacancy = vacancy;
}

std::vector<NodeId> Neighbourhood::holders_of(core::ObjectKey object) const {
  std::vector<std::pair<double, NodeId>> found;
  const std::scoped_lock lock(mutex_);
  for (const auto node : membership_.neighbours()) {
    if (holds(node, object))
      found.emplace_back(membership_.distance(membership_.self(), node), node);
  }
  std::ranges::sort(found);
  std::vector<NodeId> holders;
  holders.reserve(found.size());
  for (const auto& [distance, node] : found) holders.push_back(node);
  return holders;
}

std::optional<core::placement::Host> Neighbourhood::host_for(const core::placement::Evicted& entry,
                                                             std::optional<std::size_t> group) {
  if (group >= hierarchy_.groups().size()) return std::nullopt;
  const std::scoped_lock lock(mutex_);
  return find_host(hierarchy_, group.value_or(hierarchy_.group_of(membership_.self())), entry,
                   *this);
}

const CacheDigest* Neighbourhood::digest_of(NodeId node) const {
  const auto found = known_.find(node);
  const bool is_current = found != known_.end() && clock_.steady() < found->second.expiry &&
                          !membership_[node].is_down();
  return is_current ? &found->second.digest : nullptr;
}

bool Neighbourhood::holds(NodeId node, core::ObjectKey object) const {
  const auto* digest = digest_of(node);
  return digest != nullptr && is_in_bloom_filter(digest->filter, object);
}

bool Neighbourhood::has_room(NodeId node, std::size_t size) const {
  const auto* digest = digest_of(node);
  return digest != nullptr && size <= digest->vacancy.room;
}

std::optional<Neighbourhood::Coldest> Neighbourhood::coldest(NodeId node, std::size_t size) {
  const auto* digest = digest_of(node);
  if (!digest || size > digest->vacancy.capacity) return std::nullopt;
  return Coldest{digest->vacancy.coldest_value,
                 static_cast<std::int64_t>(digest->vacancy.coldest_use)};
}

}  // namespace structcache::server
