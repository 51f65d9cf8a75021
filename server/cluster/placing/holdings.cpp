#include "server/cluster/placing/holdings.hpp"

#include <xxhash.h>

#include "server/cluster/bloom.hpp"
#include "server/net/clock.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t bookkeeping_per_entry = 1000;
constexpr std::size_t max_parcel_bytes = 16 << 20;

// Null if the version has none that counts as an object.
const core::Bytes* body_in(const core::Listed& listed) {
  const auto body = std::ranges::find(listed.pieces, core::body_name, &core::Listed::Item::name);
  return body != listed.pieces.end() && body->lane == core::Lane::objects
             ? std::get_if<core::Bytes>(&body->content)
             : nullptr;
}

}  // namespace

ObjectKey object_key(std::string_view cache_key) {
  return XXH3_64bits(cache_key.data(), cache_key.size());
}

std::size_t footprint(std::string_view key, const core::Fields& head, std::size_t body_size) {
  constexpr std::size_t beyond_any_memory = std::size_t{1} << 60;
  return bookkeeping_per_entry + 2 * key.size() + head.block().size() +
         std::min(body_size, beyond_any_memory);
}

Holdings::Holdings(const config::Settings& settings, core::Store& store)
    : store_(store),
      hands_over_(uses_siblings(settings.cluster.placement)),
      keeper_(make_keeper(settings)) {}

void Holdings::take_charge() {
  store_.watch_bodies(nullptr);
  if (!keeper_->names_victims()) return;
  store_.watch_bodies([departures = departures_](std::string_view key) {
    const std::scoped_lock lock(departures->mutex);
    departures->objects.push_back(object_key(key));
  });
  const std::scoped_lock lock(mutex_);
  for (const auto& listed : store_.list("", SIZE_MAX)) {
    const auto* body = body_in(listed);
    if (body != nullptr && !make_room({listed.key, listed.version, *body, wall_time()}, 1))
      store_.evict_bodies(listed.key);
  }
}

void Holdings::count_request(std::string_view key, Asker asker) {
  if (!keeper_->names_victims()) return;
  const auto object = object_key(key);
  const std::scoped_lock lock(mutex_);
  keeper_->count_request(object, asker, wall_time());
}

Bid Holdings::bid(ObjectKey object, double link_cost) {
  const std::scoped_lock lock(mutex_);
  catch_up_with_store();
  return keeper_->bid(object, link_cost, wall_time());
}

Verdict Holdings::choose(std::span<const Bid> bids, std::size_t size, double weight) const {
  Verdict verdict;
  if (bids.empty()) return verdict;
  for (const auto bidder : keeper_->choose(bids, size, weight))
    verdict.keepers |= std::uint64_t{1} << bidder;
  return verdict;
}

Keeper::Wish Holdings::consider(const Keeper::Passing& reply) {
  const std::scoped_lock lock(mutex_);
  return keeper_->consider(reply, wall_time());
}

bool Holdings::insert(std::string_view key, const core::VersionHandle& version, core::Piece body,
                      double miss_cost) {
  if (!keeper_->names_victims())
    return store_.insert(key, version, core::body_name, std::move(body));
  const std::scoped_lock lock(mutex_);
  catch_up_with_store();
  return make_room({std::string(key), version, std::get<core::Bytes>(body.content), wall_time()},
                   miss_cost) &&
         store_.insert(key, version, core::body_name, std::move(body));
}

void Holdings::adopt(const Parcel& parcel, double miss_cost) {
  const std::scoped_lock lock(mutex_);
  catch_up_with_store();
  // What is here may well be newer.
  const auto is_twin = [&](const auto& listed) {
    return listed.version->variant == parcel.version->variant;
  };
  if (std::ranges::any_of(store_.inspect(parcel.key), is_twin) || !make_room(parcel, miss_cost))
    return;
  store_.insert(parcel.key, parcel.version, core::body_name, {parcel.body});
}

core::placement::Summary Holdings::summarise(std::size_t most_objects) {
  const std::scoped_lock lock(mutex_);
  catch_up_with_store();
  return keeper_->summarise(most_objects, wall_time());
}

void Holdings::follow(const Instructions& instructions, core::TimePoint expiry) {
  const std::scoped_lock lock(mutex_);
  for (const auto& gift : instructions.gifts)
    pack(gift.object, {.last_use = wall_time(), .to = gift.to});
  for (const auto object : keeper_->follow(instructions.orders, wall_time(), expiry)) evict(object);
}

Digest Holdings::digest() {
  std::vector<ObjectKey> objects;
  {
    const std::scoped_lock lock(mutex_);
    catch_up_with_store();
    objects.reserve(keys_.size());
    for (const auto& [object, key] : keys_) objects.push_back(object);
  }
  return {bloom_filter_of(objects), vacancy()};
}

Vacancy Holdings::vacancy() {
  const std::scoped_lock lock(mutex_);
  return keeper_->vacancy();
}

std::optional<Parcel> Holdings::next_parcel() {
  const std::scoped_lock lock(mutex_);
  if (parcels_.empty()) return std::nullopt;
  auto parcel = std::move(parcels_.front());
  parcels_.pop_front();
  parcel_bytes_ -= footprint(parcel.key, parcel.version->head.fields, parcel.body.size());
  return parcel;
}

// The variants of one URL are one entry in the books.
bool Holdings::make_room(const Parcel& arrival, double miss_cost) {
  if (!store_.is_current(arrival.key, arrival.version->id)) return false;
  auto size = footprint(arrival.key, arrival.version->head.fields, arrival.body.size());
  for (const auto& listed : store_.inspect(arrival.key)) {
    const auto* body = body_in(listed);
    if (body && listed.version->variant != arrival.version->variant)
      size += footprint(listed.key, listed.version->head.fields, body->size());
  }

  const auto object = object_key(arrival.key);
  keys_[object] = arrival.key;
  for (const auto& victim : keeper_->keep(object, size, miss_cost, arrival.last_use)) {
    if (hands_over_ && victim.object != object)
      pack(victim.object, {.last_use = victim.last_use, .group = arrival.group});
    evict(victim.object);
  }
  // The store may yet refuse it.
  const std::scoped_lock lock(departures_->mutex);
  departures_->objects.push_back(object);
  return keys_.contains(object);
}

void Holdings::catch_up_with_store() {
  if (!keeper_->names_victims()) return;
  std::vector<ObjectKey> departed;
  {
    const std::scoped_lock lock(departures_->mutex);
    departed.swap(departures_->objects);
  }
  for (const auto object : departed) {
    const auto key = keys_.find(object);
    if (key == keys_.end() || std::ranges::any_of(store_.inspect(key->second), body_in)) continue;
    keeper_->forget(object);
    keys_.erase(key);
  }
  // The engine's pieces take room too. Beyond half of it, objects are let in to compete with them.
  const auto stats = store_.stats();
  keeper_->aim_at(stats.capacity - std::min(stats.xml_bytes, stats.capacity / 2));
}

void Holdings::pack(ObjectKey object, Parcel parcel) {
  const auto key = keys_.find(object);
  if (key == keys_.end()) return;
  parcel.key = key->second;
  for (const auto& listed : store_.inspect(parcel.key)) {
    const auto* body = body_in(listed);
    if (!body || body->size() > Offer::max_body || parcel_bytes_ > max_parcel_bytes) continue;
    parcel.version = listed.version;
    parcel.body = *body;
    parcel_bytes_ += footprint(parcel.key, parcel.version->head.fields, parcel.body.size());
    parcels_.push_back(parcel);
  }
}

void Holdings::evict(ObjectKey object) {
  if (const auto entry = keys_.extract(object)) store_.evict_bodies(entry.mapped());
}

}  // namespace structcache::server
