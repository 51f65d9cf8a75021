#include "server/cluster/placing/placement_state.hpp"

#include "core/engine/parts.hpp"
#include "server/disk/entry.hpp"

namespace structcache::server {
namespace {

using core::placement::Mode;

constexpr std::size_t entries_per_survey = 512;
// Until a neighbour has heard of a document, each of its queries is a miss on all of that.
constexpr std::size_t worth_of_announcing_document = 384 << 10;

// Null if the version has none that counts as an object.
const core::Content* body_in(const core::Listed& listed) {
  const auto body =
      std::ranges::find(listed.components, core::body_name, &core::Listed::Item::name);
  return body != listed.components.end() && body->segment == core::Segment::objects ? &body->content
                                                                                    : nullptr;
}

bool is_disk_the_larger(const config::Settings::Cache& cache) {
  return !cache.dir.empty() && cache.disk_size >= cache.size;
}

// What is known of demand and of a disk's entries takes a bounded share of the memory.
Books books_for(Mode mode, const config::Settings& settings) {
  constexpr std::size_t usual_entry_size = 16 << 10;
  constexpr std::size_t memory_per_remembered_object = 1 << 10;
  constexpr std::size_t memory_per_listed_entry = 8 << 10;
  const auto& cache = settings.cache;
  const bool is_of_disk = is_disk_the_larger(cache);
  const std::size_t capacity = is_of_disk ? cache.disk_size : cache.size;
  auto estimator = core::EstimatorOptions::for_entries(
      std::clamp<std::size_t>(capacity / usual_entry_size, 128, 65536));
  estimator.objects = std::min(
      estimator.objects, std::max<std::size_t>(cache.size / memory_per_remembered_object, 65536));
  estimator.last_references = settings.cluster.last_references;
  const auto listed =
      std::max(std::clamp<std::size_t>(cache.size / memory_per_listed_entry, 8192, 65536),
               2 * settings.cluster.summary_objects);
  return {make_placement_policy(mode, capacity, estimator), is_of_disk ? listed : SIZE_MAX};
}

}  // namespace

PlacementState::PlacementState(const config::Settings& settings, const Clock& clock,
                               TieredCache& cache)
    : journal(clock.now()),
      clock_(clock),
      cache_(cache),
      mode_(core::placement::mode_named(settings.cluster.placement).value()),
      cost_model_(core::cost_model_named(settings.cache.cost_model)),
      names_victims_(core::placement::names_victims(mode_)),
      is_of_disk_(names_victims_ && is_disk_the_larger(settings.cache)),
      changes_(std::make_shared<Changes>(!is_of_disk_, uses_siblings(mode_))),
      books_(books_for(mode_, settings)) {}

void PlacementState::take_charge() {
  auto& store = cache_.store();
  store.watch(nullptr);
  if (!names_victims_) return;
  store.watch(std::bind_front(&Changes::note, changes_));
  for (const auto& listed : store.list("", SIZE_MAX)) {
    changes_->note(listed.key, core::first_row_names.front());
    const auto* body = body_in(listed);
    if (body == nullptr || is_of_disk_) continue;
    const auto lock = lock_books();
    if (!make_room_in_memory({listed.key, listed.version, *body, clock_.now()}, 1))
      store.evict_bodies(listed.key);
  }
}

void PlacementState::Changes::note(core::KeyView key, std::string_view component) {
  if (component == core::body_name && follows_bodies && key.answer_name().empty()) {
    const std::scoped_lock lock(mutex);
    bodies.push_back(object_key(key));
  } else if (component == core::first_row_names.front() && follows_documents) {
    const std::scoped_lock lock(mutex);
    documents.emplace_back(key);
    doorbell.ring();
  }
}

void PlacementState::count_request(core::KeyView key, bool is_from_peer) {
  if (!names_victims_ ||
      !requests_.add({object_key(key), is_from_peer ? Asker::peer : Asker::client, clock_.now()}))
    return;
  if (const std::unique_lock lock(mutex_, std::try_to_lock); lock)
    requests_.count_into(books_.policy());
}

std::unique_lock<std::mutex> PlacementState::lock_books() {
  std::unique_lock lock(mutex_);
  if (names_victims_) {
    requests_.count_into(books_.policy());
    catch_up_with_store();
  }
  return lock;
}

Bid PlacementState::bid(ObjectKey object, double link_cost) {
  const auto lock = lock_books();
  return books_.policy().bid(object, link_cost, clock_.now());
}

Verdict PlacementState::choose(std::span<const Bid> bids, std::size_t size, double weight) {
  Verdict verdict;
  if (bids.empty()) return verdict;
  for (const auto bidder : books_.policy().choose(bids, size, weight))
    verdict.keepers |= std::uint64_t{1} << bidder;
  return verdict;
}

PlacementPolicy::Wish PlacementState::consider(const PlacementPolicy::Passing& reply) {
  const auto lock = lock_books();
  return books_.policy().consider(reply, clock_.now());
}

void PlacementState::expect_on_disk(core::KeyView key, const core::Version& version,
                                    std::optional<std::uint64_t> length, double miss_cost) {
  if (!is_of_disk_) return;
  const auto lock = lock_books();
  const auto size = length ? footprint(key, version.head.fields, *length)
                           : books_.policy().bid(object_key(key), 0, clock_.now()).priced_size;
  make_room({.key = core::CacheKey(key), .last_use = clock_.now()}, size, miss_cost);
}

bool PlacementState::insert(core::KeyView key, const core::VersionHandle& version,
                            const core::Component& body, double miss_cost) {
  auto& store = cache_.store();
  if (!names_victims_ || is_of_disk_) return store.insert(key, version, core::body_name, body);
  const auto lock = lock_books();
  return make_room_in_memory({core::CacheKey(key), version, body.content, clock_.now()},
                             miss_cost) &&
         store.insert(key, version, core::body_name, body);
}

bool PlacementState::is_gift(ObjectKey object) {
  const std::scoped_lock lock(mutex_);
  return gifts_.contains(object);
}

void PlacementState::give_away(core::KeyView key, const core::VersionHandle& version,
                               const core::Content& body) {
  const std::scoped_lock lock(mutex_);
  while (auto gift = gifts_.extract(object_key(key)))
    migrations.push({core::CacheKey(key), version, body, clock_.now(), std::move(gift.mapped())});
}

void PlacementState::adopt(const Migration& migration, double miss_cost) {
  if (!names_victims_) return;
  const auto lock = lock_books();
  const auto& [key, version] = std::tie(migration.key, migration.version);
  // What is here may well be newer.
  const auto is_twin = [&](const auto& listed) {
    return listed.version->variant == migration.version->variant;
  };
  if (std::ranges::any_of(cache_.store().inspect(key), is_twin) ||
      (is_of_disk_ && books_.key_of(object_key(key)) != nullptr))
    return;
  const auto size = footprint(key, version->head.fields, migration.body.size());
  if (is_of_disk_ ? make_room(migration, size, miss_cost)
                  : make_room_in_memory(migration, miss_cost))
    cache_.adopt(key, version, *migration.body.bytes(), core::miss_cost(cost_model_, {size}));
}

void PlacementState::count_query(core::KeyView document) {
  if (is_of_disk_) count_request(disk_tier::companion_key(document.text()), true);
}

void PlacementState::scale_queries(core::KeyView document, double factor) {
  const auto lock = lock_books();
  books_.policy().scale_demand(pages_key(document), factor);
}

double PlacementState::price(std::size_t bytes) {
  if (!is_of_disk_) return names_victims_ ? std::numeric_limits<double>::infinity() : 0;
  const auto lock = lock_books();
  return books_.policy().price(bytes, clock_.now()) /
         std::max(distance_to_server_ * core::miss_cost(cost_model_, {bytes}), 1e-9);
}

bool PlacementState::expect_pages(core::KeyView document, std::size_t bytes,
                                  const core::Claim& claim) {
  if (!is_of_disk_) return true;
  const core::CacheKey key(disk_tier::companion_key(document.text()));
  const auto size = footprint(key, {}, bytes);
  // New pages take the place of the old.
  if (!holds_pages(document) && claim.uses * claim.share < price(size)) return false;
  const auto lock = lock_books();
  return make_room({.key = key, .last_use = clock_.now()}, size,
                   claim.share * distance_to_server_ * core::miss_cost(cost_model_, {bytes}));
}

core::placement::Summary PlacementState::summarise(std::size_t most_objects) {
  const auto lock = lock_books();
  return books_.policy().summarise(most_objects, clock_.now());
}

void PlacementState::follow(const Instructions& instructions, core::TimePoint expiry) {
  const auto lock = lock_books();
  gifts_.clear();
  for (const auto& [object, to] : instructions.gifts) {
    if (const auto* key = books_.key_of(object)) {
      send_off({.key = *key, .last_use = clock_.now(), .to = to});
    } else {
      gifts_.emplace(object, to);
    }
  }
  for (const auto object : books_.policy().follow(instructions.orders, clock_.now(), expiry)) {
    if (const auto key = books_.strike(object)) evict(*key);
  }
}

CacheDigest PlacementState::digest() {
  const auto lock = lock_books();
  return {books_.filter({documents_.begin(), documents_.end()}), books_.policy().vacancy()};
}

Vacancy PlacementState::vacancy() {
  const auto lock = lock_books();
  return books_.policy().vacancy();
}

Task<> PlacementState::survey_disk() {
  const auto bytes = cache_.disk_stats().value().bytes;
  auto lock = lock_books();
  const auto start = books_.next_survey(std::exchange(surveyed_bytes_, bytes) != bytes);
  if (!start) co_return;
  const auto listed = books_.listed_bytes();
  // It is queued at once, behind all that the books know of and before all else.
  auto surveying = cache_.survey_disk(*start, entries_per_survey);
  lock.unlock();
  const auto survey = co_await surveying;

  lock.lock();
  const auto miss_cost = [this](std::size_t size) {
    return distance_to_server_ * core::miss_cost(cost_model_, {size});
  };
  const auto findings = books_.reconcile(survey, listed, miss_cost, clock_.now());
  for (const auto& victim : findings.victims) evict(victim.key);
  for (const auto object : findings.found) announce(object, 0);
  for (const auto object : findings.gone) announce_removal(object);
  if (findings.ends_first_round) journal.note_upheaval();
}

void PlacementState::catch_up_with_store() {
  auto& store = cache_.store();
  std::vector<ObjectKey> bodies;
  std::vector<core::CacheKey> documents;
  {
    const std::scoped_lock lock(changes_->mutex);
    bodies.swap(changes_->bodies);
    documents.swap(changes_->documents);
  }
  for (const auto& document : documents) {
    const auto pages = pages_key(document);
    if (!store.has(document, core::first_row_names.front())) {
      if (documents_.erase(pages) > 0) announce_removal(pages);
    } else if (documents_.insert(pages).second) {
      announce(pages, worth_of_announcing_document);
    }
  }
  if (is_of_disk_) return;
  for (const auto object : bodies) {
    const auto* key = books_.key_of(object);
    if (key == nullptr || std::ranges::any_of(store.inspect(*key), body_in)) continue;
    books_.strike(object);
    announce_removal(object);
  }
  // The engine's components take room too. Beyond half of it, objects are let in to compete with
  // them.
  const auto stats = store.stats();
  books_.resize(std::max(stats.capacity - std::min(stats.xml_bytes, stats.capacity / 2),
                         books_.listed_bytes()));
}

// The variants of one URL are one entry in the books.
bool PlacementState::make_room_in_memory(const Migration& arrival, double miss_cost) {
  auto& store = cache_.store();
  if (!store.is_current(arrival.key, arrival.version->id)) return false;
  auto size = footprint(arrival.key, arrival.version->head.fields, arrival.body.size());
  for (const auto& listed : store.inspect(arrival.key)) {
    const auto* body = body_in(listed);
    if (body && listed.version->variant != arrival.version->variant)
      size += footprint(listed.key, listed.version->head.fields, body->size());
  }
  const bool has_room = make_room(arrival, size, miss_cost);
  // The store may yet refuse it.
  changes_->note(arrival.key, core::body_name);
  return has_room;
}

bool PlacementState::make_room(const Migration& arrival, std::size_t size, double miss_cost) {
  bool has_room = true;
  for (const auto& [key, last_use] : books_.enter(arrival.key, size, miss_cost, arrival.last_use)) {
    has_room = has_room && key != arrival.key;
    const bool stays_until_read =
        hands_over(mode_) && key != arrival.key &&
        send_off({.key = key, .last_use = last_use, .group = arrival.group});
    if (stays_until_read) {
      announce_removal(object_key(key));
    } else {
      evict(key);
    }
  }
  if (has_room) announce(object_key(arrival.key), size);
  return has_room;
}

bool PlacementState::send_off(const Migration& migration) {
  if (disk_tier::is_key_of_pages(migration.key.text())) return false;
  bool is_in_memory = false;
  for (const auto& listed : cache_.store().inspect(migration.key)) {
    const auto* body = body_in(listed);
    if (body == nullptr) continue;
    is_in_memory = true;
    auto packed = migration;
    packed.version = listed.version;
    packed.body = *body;
    if (body->size() <= Offer::max_body) migrations.push(std::move(packed));
  }
  return is_of_disk_ && !is_in_memory && migrations.push(migration);
}

void PlacementState::evict(core::KeyView key) {
  cache_.store().evict_bodies(key);
  if (is_of_disk_) cache_.evict_from_disk(key);
  announce_removal(object_key(key));
}

void PlacementState::announce(ObjectKey object, std::size_t bytes) {
  if (!uses_siblings(mode_)) return;
  journal.note_added(object, bytes);
  doorbell().ring();
}

void PlacementState::announce_removal(ObjectKey object) {
  if (uses_siblings(mode_) && !documents_.contains(object) && books_.key_of(object) == nullptr)
    journal.note_removed(object);
}

}  // namespace structcache::server
