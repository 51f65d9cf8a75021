#include "server/cluster/placing/neighbourhood.hpp"

#include "server/cluster/protocol/bloom.hpp"

namespace structcache::server {

namespace {

// With more, a whole digest is asked for. With twice as many, no more are noted.
constexpr std::size_t max_changes_beside_digest = 8192;

}  // namespace

Neighbourhood::Neighbourhood(const Membership& membership, const Clock& clock, Duration lifetime)
    : membership_(membership),
      clock_(clock),
      lifetime_(lifetime),
      hierarchy_(core::placement::Hierarchy::of(membership.topology())) {}

void Neighbourhood::learn(NodeId node, DigestNews news) {
  const std::scoped_lock lock(mutex_);
  auto& known = known_[node];
  known.expiry = clock_.steady() + lifetime_;
  if (!news.digest) return;
  known.digest = std::move(*news.digest);
  // An update may have overtaken it.
  std::erase_if(known.changes, [&](const auto& change) {
    return news.sequence == 0 || change.second.sequence <= news.sequence;
  });
  if (known.changes.empty()) known.sequence = news.sequence;
  known.has_missed_some = false;
}

void Neighbourhood::learn(NodeId node, const DigestUpdate& update) {
  if (std::ranges::count(membership_.neighbours(), node) == 0) return;
  const std::scoped_lock lock(mutex_);
  auto& known = known_[node];
  known.expiry = clock_.steady() + lifetime_;
  known.has_missed_some |= update.sequence != std::exchange(known.sequence, update.sequence) + 1;
  known.digest.vacancy = update.vacancy;
  for (const auto object : update.added) note(known, object, {true, update.sequence});
  for (const auto object : update.removed) note(known, object, {false, update.sequence});
}

void Neighbourhood::learn(NodeId node, core::ObjectKey object, Vacancy vacancy) {
  const std::scoped_lock lock(mutex_);
  const auto known = known_.find(node);
  if (known == known_.end()) return;
  note(known->second, object, {true, known->second.sequence});
  known->second.digest.vacancy = vacancy;
}

void Neighbourhood::note(Known& known, core::ObjectKey object, Change change) {
  if (!change.is_held && !is_in_bloom_filter(known.digest.filter, object)) {
    known.changes.erase(object);
  } else if (known.changes.size() < 2 * max_changes_beside_digest) {
    known.changes[object] = change;
  }
}

std::uint64_t Neighbourhood::sequence_of(NodeId node) const {
  const std::scoped_lock lock(mutex_);
  const auto* known = current(node);
  return known != nullptr && !known->has_missed_some &&
                 known->changes.size() < max_changes_beside_digest
             ? known->sequence
             : 0;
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

const Neighbourhood::Known* Neighbourhood::current(NodeId node) const {
  const auto found = known_.find(node);
  const bool is_current = found != known_.end() && clock_.steady() < found->second.expiry &&
                          !membership_[node].is_down();
  return is_current ? &found->second : nullptr;
}

bool Neighbourhood::holds(NodeId node, core::ObjectKey object) const {
  const auto* known = current(node);
  if (known == nullptr) return false;
  const auto change = known->changes.find(object);
  return change != known->changes.end() ? change->second.is_held
                                        : is_in_bloom_filter(known->digest.filter, object);
}

bool Neighbourhood::has_room(NodeId node, std::size_t size) const {
  const auto* known = current(node);
  return known != nullptr && size <= known->digest.vacancy.room;
}

std::optional<Neighbourhood::Coldest> Neighbourhood::coldest(NodeId node, std::size_t size) {
  const auto* known = current(node);
  return known != nullptr ? known->digest.vacancy.coldest_for(size) : std::nullopt;
}

}  // namespace structcache::server
