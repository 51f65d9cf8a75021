#include "server/cluster/placing/placement_state.hpp"

#include <xxhash.h>

#include "server/cluster/protocol/bloom.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t bookkeeping_per_entry = 1000;
constexpr std::size_t requests_per_batch = 256;
constexpr std::size_t max_migration_bytes = 16 << 20;

// Null if the version has none that counts as an object.
const core::Content* body_in(const core::Listed& listed) {
  const auto body =
      std::ranges::find(listed.components, core::body_name, &core::Listed::Item::name);
  return body != listed.components.end() && body->segment == core::Segment::objects ? &body->content
                                                                                    : nullptr;
}

}  // namespace

ObjectKey object_key(core::KeyView cache_key) {
  return XXH3_64bits(cache_key.text().data(), cache_key.text().size());
}

std::size_t footprint(core::KeyView key, const core::Fields& head, std::size_t body_size) {
  constexpr std::size_t beyond_any_memory = std::size_t{1} << 60;
  return bookkeeping_per_entry + 2 * key.text().size() + head.block().size() +
         std::min(body_size, beyond_any_memory);
}

PlacementState::PlacementState(const config::Settings& settings, const Clock& clock,
                               core::Store& store)
    : clock_(clock),
      store_(store),
      hands_over_(core::placement::uses_siblings(settings.cluster.placement)),
      policy_(core::placement::make_placement_policy(
          {settings.cluster.placement, settings.cache.size, settings.cluster.last_references})) {}

void PlacementState::take_charge() {
  store_.watch_bodies(nullptr);
  if (!policy_->names_victims()) return;
  store_.watch_bodies([departures = departures_](core::KeyView key) {
    const std::scoped_lock lock(departures->mutex);
    departures->objects.push_back(object_key(key));
  });
  const auto lock = lock_policy();
  for (const auto& listed : store_.list("", SIZE_MAX)) {
    const auto* body = body_in(listed);
    if (body != nullptr && !make_room({listed.key, listed.version, *body, clock_.now()}, 1))
      store_.evict_bodies(listed.key);
  }
}

void PlacementState::count_request(core::KeyView key, bool is_from_peer) {
  if (!policy_->names_victims()) return;
  static std::atomic<std::size_t> threads = 0;
  thread_local const std::size_t thread = threads++;
  auto& batch = batches_.at(thread % batches_.size());
  std::size_t waiting = 0;
  {
    const std::scoped_lock lock(batch.mutex);
    batch.items.push_back(
        {object_key(key), is_from_peer ? Asker::peer : Asker::client, clock_.now()});
    waiting = batch.items.size();
  }
  if (waiting < requests_per_batch) return;
  if (const std::unique_lock lock(mutex_, std::try_to_lock); lock) count_batch(batch);
}

std::unique_lock<std::mutex> PlacementState::lock_policy() {
  std::unique_lock lock(mutex_);
  for (auto& batch : batches_) count_batch(batch);
  return lock;
}

void PlacementState::count_batch(RequestBatch& batch) {
  std::vector<RequestBatch::Item> items;
  {
    const std::scoped_lock lock(batch.mutex);
    items.swap(batch.items);
  }
  for (const auto& [object, asker, time] : items) {
    latest_request_ = std::max(latest_request_, time);
    policy_->count_request(object, asker, latest_request_);
  }
}

Bid PlacementState::bid(ObjectKey object, double link_cost) {
  const auto lock = lock_policy();
  catch_up_with_store();
  return policy_->bid(object, link_cost, clock_.now());
}

Verdict PlacementState::choose(std::span<const Bid> bids, std::size_t size, double weight) const {
  Verdict verdict;
  if (bids.empty()) return verdict;
  for (const auto bidder : policy_->choose(bids, size, weight))
    verdict.keepers |= std::uint64_t{1} << bidder;
  return verdict;
}

PlacementPolicy::Wish PlacementState::consider(const PlacementPolicy::Passing& reply) {
  const auto lock = lock_policy();
  return policy_->consider(reply, clock_.now());
}

bool PlacementState::insert(core::KeyView key, const core::VersionHandle& version,
                            const core::Component& body, double miss_cost) {
  if (!policy_->names_victims()) return store_.insert(key, version, core::body_name, body);
  const auto lock = lock_policy();
  catch_up_with_store();
  return make_room({core::CacheKey(key), version, body.content, clock_.now()}, miss_cost) &&
         store_.insert(key, version, core::body_name, body);
}

void PlacementState::adopt(const Migration& migration, double miss_cost) {
  const auto lock = lock_policy();
  catch_up_with_store();
  // What is here may well be newer.
  const auto is_twin = [&](const auto& listed) {
    return listed.version->variant == migration.version->variant;
  };
  if (std::ranges::any_of(store_.inspect(migration.key), is_twin) ||
      !make_room(migration, miss_cost))
    return;
  store_.insert(migration.key, migration.version, core::body_name, {migration.body});
}

core::placement::Summary PlacementState::summarise(std::size_t most_objects) {
  const auto lock = lock_policy();
  catch_up_with_store();
  return policy_->summarise(most_objects, clock_.now());
}

void PlacementState::follow(const Instructions& instructions, core::TimePoint expiry) {
  const auto lock = lock_policy();
  for (const auto& gift : instructions.gifts)
    pack(gift.object, {.last_use = clock_.now(), .to = gift.to});
  for (const auto object : policy_->follow(instructions.orders, clock_.now(), expiry))
    evict(object);
}

CacheDigest PlacementState::digest() {
  std::vector<ObjectKey> objects;
  {
    const auto lock = lock_policy();
    catch_up_with_store();
    objects.reserve(keys_.size());
    for (const auto& [object, key] : keys_) objects.push_back(object);
  }
  return {bloom_filter_of(objects), vacancy()};
}

Vacancy PlacementState::vacancy() {
  const auto lock = lock_policy();
  return policy_->vacancy();
}

std::optional<Migration> PlacementState::next_migration() {
  const auto lock = lock_policy();
  if (migrations_.empty()) return std::nullopt;
  auto migration = std::move(migrations_.front());
  migrations_.pop_front();
  migration_bytes_ -=
      footprint(migration.key, migration.version->head.fields, migration.body.size());
  return migration;
}

// The variants of one URL are one entry in the books.
bool PlacementState::make_room(const Migration& arrival, double miss_cost) {
  if (!store_.is_current(arrival.key, arrival.version->id)) return false;
  auto size = footprint(arrival.key, arrival.version->head.fields, arrival.body.size());
  for (const auto& listed : store_.inspect(arrival.key)) {
    const auto* body = body_in(listed);
    if (body && listed.version->variant != arrival.version->variant)
      size += footprint(listed.key, listed.version->head.fields, body->size());
  }

  const auto object = object_key(arrival.key);
  keys_[object] = arrival.key;
  for (const auto& victim : policy_->keep(object, size, miss_cost, arrival.last_use)) {
    if (hands_over_ && victim.object != object)
      pack(victim.object, {.last_use = victim.last_use, .group = arrival.group});
    evict(victim.object);
  }
  // The store may yet refuse it.
  const std::scoped_lock lock(departures_->mutex);
  departures_->objects.push_back(object);
  return keys_.contains(object);
}

void PlacementState::catch_up_with_store() {
  if (!policy_->names_victims()) return;
  std::vector<ObjectKey> departed;
  {
    const std::scoped_lock lock(departures_->mutex);
    departed.swap(departures_->objects);
  }
  for (const auto object : departed) {
    const auto key = keys_.find(object);
    if (key == keys_.end() || std::ranges::any_of(store_.inspect(key->second), body_in)) continue;
    policy_->forget(object);
    keys_.erase(key);
  }
  // The engine's components take room too. Beyond half of it, objects are let in to compete with
  // them.
  const auto stats = store_.stats();
  policy_->aim_at(stats.capacity - std::min(stats.xml_bytes, stats.capacity / 2));
}

void PlacementState::pack(ObjectKey object, Migration migration) {
  const auto key = keys_.find(object);
  if (key == keys_.end()) return;
  migration.key = key->second;
  for (const auto& listed : store_.inspect(migration.key)) {
    const auto* body = body_in(listed);
    if (!body || body->size() > Offer::max_body || migration_bytes_ > max_migration_bytes) continue;
    migration.version = listed.version;
    migration.body = *body;
    migration_bytes_ +=
        footprint(migration.key, migration.version->head.fields, migration.body.size());
    migrations_.push_back(migration);
  }
}

void PlacementState::evict(ObjectKey object) {
  if (const auto entry = keys_.extract(object)) store_.evict_bodies(entry.mapped());
}

}  // namespace structcache::server
