#include "server/cache/tiered_cache.hpp"

#include <random>

#include "core/caching/partial.hpp"
#include "server/cache/resident_body.hpp"
#include "server/net/pooled.hpp"

namespace structcache::server {
namespace {

// Anything larger is read from its file each time.
constexpr std::size_t max_promoted_body = 16 << 20;

// Making room for more may evict thousands of entries, which is work for a worker.
constexpr std::size_t max_inserted_on_loop = 1 << 20;

// For its place in the body, its handle and its note of the disk.
constexpr std::size_t bookkeeping_per_block = 256;

// For bytes that were never hashed. It is even, unlike those of content.
std::uint64_t unique_digest() {
  thread_local std::mt19937_64 random(std::random_device{}());
  return random() << 2 | 2;
}

// Whether it is worth an entry: whole, or with blocks that later ranges can build on.
bool is_worth_keeping(const Body* body) {
  if (body == nullptr || body->retention() == Body::Retention::window) return false;
  if (!body->first_gap({0, Body::unknown_end})) return true;
  return body->is_resumable() &&
         (body->bytes_in_memory() > 0 || (body->file() && body->file()->present_blocks() > 0));
}

}  // namespace

Cached Cached::of(core::Held held) {
  Cached cached{std::move(held.version), std::move(held.component)};
  if (const auto resident = cached.component.content.as<ResidentBody>()) {
    cached.body = resident->body;
    cached.component.content = {};
  }
  return cached;
}

Cached Cached::of(std::shared_ptr<Arrival> arrival) {
  const auto state = arrival->state();
  auto body = arrival->body;
  return {state.version, {.cost = state.cost}, std::move(body), std::move(arrival)};
}

std::optional<core::Bytes> joined_body(const core::Content& content) {
  if (const auto* bytes = content.bytes()) return *bytes;
  const auto resident = content.as<ResidentBody>();
  const auto blocks = resident ? resident->body->blocks() : std::nullopt;
  return blocks ? std::optional(join_blocks(*blocks)) : std::nullopt;
}

TieredCache::TieredCache(const Options& options, Workers& workers)
    : workers_(workers),
      work_memory_(options.work_memory),
      store_(options.memory, core::make_policy(options.object_policy)),
      disk_(options.folder.empty() ? nullptr
                                   : std::make_unique<Disk>(options.folder, options.disk, store_)) {
  store_.dispose_with([this](core::Content content) {
    workers_.post([held = std::move(content)] {}, WorkClass::quick);
  });
}

// The bodies go while the disk and the budget that they refer to are still there.
TieredCache::~TieredCache() {
  store_.dispose_with(nullptr);
  store_.watch(nullptr);
  store_.sweep(store_.ban(""));
}

Task<std::optional<Cached>> TieredCache::look_up_on_disk(core::CacheKey key,
                                                         const core::Fields& request, Terms terms) {
  // Sharing the read gives all the same version, and so lets them share a parse too.
  auto promotion = promotions_.run(key, promote(key, request, terms));
  auto cached = co_await promotion;
  if (cached && !cached->version->variant.matches(request)) {
    auto own = promote(key, request, terms);
    cached = co_await own;
  }
  if (cached && !is_current(key, cached->version->id)) cached.reset();
  co_return cached;
}

Task<std::optional<Cached>> TieredCache::promote(core::CacheKey key, const core::Fields& request,
                                                 Terms terms) {
  auto loading = disk_->load(key, request, next_version_id());
  auto entry = co_await loading;
  const auto version = entry ? as_memory_knows(key, request, entry->version) : nullptr;
  if (!version) co_return std::nullopt;
  if (!entry->file) {
    insert(key, version, entry->body, entry->cost, terms);
    co_return Cached{version, {entry->body, entry->cost}};
  }

  const auto length = entry->length;
  const bool is_whole = entry->file->present_blocks() * block_size >= length;
  auto reservation = is_whole && length <= std::min(store_.stats().capacity / 2, max_promoted_body)
                         ? work_memory_.take(length, MemoryBudget::Urgency::optional)
                         : std::nullopt;
  const auto body = std::make_shared<Body>(
      length, core::is_resumable(version->head),
      reservation ? Body::Retention::memory : Body::Retention::disk, std::move(entry->file));
  if (reservation) {
    auto reading = read_into_memory(body, std::move(*reservation));
    const bool is_sound = co_await reading;
    if (!is_sound) co_return std::nullopt;
  }
  const auto arrival = announce(key, request, version->id, body, terms,
                                {version, entry->cost, version->digest, true});
  if (reservation) {
    arrival->set_findable(false);
    insert(key, version, resident_content(*arrival), entry->cost, terms);
  }
  co_return Cached::of(arrival);
}

Task<std::optional<Cached>> TieredCache::look_up_pages(core::CacheKey key,
                                                       const core::Fields& request,
                                                       Reading reading) {
  if (!disk_) co_return std::nullopt;
  auto loading = disk_->load_pages(key, request, next_version_id(), reading);
  auto pages = co_await loading;
  if (!pages) co_return std::nullopt;
  promoted_ids_.unify(*pages, [&](core::VersionId id) { return store_.is_current(key, id); });
  const auto version = as_memory_knows(
      key, request, std::make_shared<const core::Version>(std::move(pages->version)));
  if (!version) co_return std::nullopt;
  co_return Cached{version, {{std::move(pages->file), sizeof(PageFile)}, pages->cost}};
}

// Memory may have other components of the entry. If they are of other content, that is the newer,
// and the result is null.
core::VersionHandle TieredCache::as_memory_knows(core::KeyView key, const core::Fields& request,
                                                 core::VersionHandle from_disk) {
  if (!store_.is_current(key, from_disk->id)) return nullptr;
  auto sibling = store_.find(key, request, {}).sibling;
  if (!sibling || !sibling->variant.matches(request)) return from_disk;
  return sibling->digest == from_disk->digest ? sibling : nullptr;
}

Task<bool> TieredCache::read_into_memory(std::shared_ptr<Body> body,
                                         MemoryBudget::Charge reservation) {
  const std::function<core::Bytes(std::string_view)> keep = [&](std::string_view bytes) {
    return copy_to_block(bytes, reservation.split(bytes.size()).value());
  };
  for (std::size_t number = 0; number * block_size < body->length(); ++number) {
    auto block = co_await body->file()->read(number, keep);
    if (!block) co_return false;
    body->take_from_disk(number, std::move(*block));
  }
  co_return true;
}

std::shared_ptr<BodyFile> TieredCache::new_file(core::KeyView key,
                                                std::optional<std::uint64_t> length) {
  if (!disk_ || !key.answer_name().empty() || (length && *length <= block_size)) return nullptr;
  return disk_->new_file(length.value_or(0));
}

std::shared_ptr<Arrival> TieredCache::announce(core::KeyView key, const core::Fields& request,
                                               core::VersionId id, std::shared_ptr<Body> body,
                                               Terms terms, Arrival::State state) {
  auto arrival = make_pooled<Arrival>(arrivals_, core::CacheKey(key), request, id, std::move(body),
                                      std::move(terms), std::move(state));
  // From here on a purge marks it, so only earlier ones need be looked for.
  if (is_current(key, id)) {
    arrival->set_findable(arrival->body != nullptr);
  } else {
    arrival->change([](Arrival::State& late) { late.is_outdated = true; });
  }
  return arrival;
}

Task<> TieredCache::land(std::shared_ptr<Arrival> arrival, std::uint64_t digest, double cost) {
  const auto length = arrival->body->length();
  bool is_first = false;
  const auto state = arrival->change([&](Arrival::State& landed) {
    is_first = !std::exchange(landed.has_landed, true);
    if (!is_first) return;
    landed.cost = cost;
    landed.digest = digest != 0 ? digest : unique_digest();
    // A peer's answer has the digest and size of its document.
    if (!landed.version || !arrival->key.view().answer_name().empty()) return;
    auto version = *landed.version;
    version.digest = landed.digest;
    version.content_size = length.value_or(0);
    landed.version = std::make_shared<const core::Version>(std::move(version));
  });
  if (!state.is_approved) co_return;
  if (is_first) replace_older(*arrival, state);
  co_await keep(arrival, state);
}

Task<> TieredCache::approve(std::shared_ptr<Arrival> arrival) {
  bool is_first = false;
  const auto state = arrival->change(
      [&](Arrival::State& approved) { is_first = !std::exchange(approved.is_approved, true); });
  if (arrival->body && !state.has_landed) co_return;
  // Also for later callers, so that each finds the new version in place when this returns.
  replace_older(*arrival, state);
  if (is_first) co_await keep(arrival, state);
}

void TieredCache::replace_older(Arrival& arrival, const Arrival::State& state) {
  const core::KeyView key = arrival.key;
  if (state.is_outdated) return;
  // Even content that has only passed through keeps what was made from the same bytes before.
  const bool has_content = state.version && key.answer_name().empty();
  if (has_content) {
    store_.supersede(key, arrival.request, state.version);
  } else {
    store_.supersede(key, arrival.request, arrival.id);
  }
  arrivals_->supersede(key, arrival.request, arrival.id);
  if (!has_content || !is_worth_keeping(arrival.body.get())) {
    if (disk_) disk_->supersede(key, arrival.request, state.version);
    return;
  }
  // What does go to the disk replaces the old entry by itself.
  const bool goes_to_disk = arrival.terms.advice.on_disk &&
                            (arrival.body->file() || arrival.body->length() <= block_size);
  if (disk_ && !goes_to_disk) disk_->supersede(key, arrival.request, state.version);
  const std::scoped_lock lock(listener_mutex_);
  if (listener_) listener_(key, *state.version);
}

Task<> TieredCache::keep(std::shared_ptr<Arrival> arrival, Arrival::State state) {
  if (!state.version || state.is_outdated || !is_worth_keeping(arrival->body.get())) co_return;
  const core::KeyView key = arrival->key;
  const auto& body = *arrival->body;
  const auto& terms = arrival->terms;
  const auto length = *body.length();

  if (length > block_size && body.file()) {
    arrival->change([&](const Arrival::State& now) {
      if (!now.is_outdated) body.file()->enter(key, *now.version, length, now.cost);
    });
  }
  if (body.retention() != Body::Retention::memory) {
    store_.erase(key, arrival->id, std::array{core::body_name});
    co_return;
  }

  const auto content = length > block_size ? resident_content(*arrival)
                                           : core::Content(join_blocks(body.blocks().value()));
  if (content.bytes() != nullptr && disk_ && terms.advice.on_disk && key.answer_name().empty())
    disk_->keep(key, state.version, *content.bytes(), state.cost);
  if (terms.advice.is_gift) terms.placement->give_away(key, state.version, content);
  const std::function<void()> insertion = [&] {
    if (terms.advice.in_memory || terms.is_opportunistic)
      insert(key, state.version, content, state.cost, terms);
  };
  if (content.size() <= max_inserted_on_loop) {
    insertion();
  } else {
    const WorkOrder order{.work_class = WorkClass::quick, .is_continuation = true};
    co_await workers_.run(insertion, order);
  }
  // Whether it is to be found is now for the store to say.
  if (!body.first_gap({0, length})) arrival->set_findable(false);
}

void TieredCache::keep_pages(core::KeyView key, const Cached& cached, ComingPages pages) {
  if (!disk_ || !cached.version) return;
  const auto cost = cached.component.cost;
  if (!cached.arrival) {
    disk_->keep_pages(key, *cached.version, cost, std::move(pages));
  } else {
    cached.arrival->change([&](const Arrival::State& now) {
      if (now.has_landed && !now.is_outdated)
        disk_->keep_pages(key, *now.version, cost, std::move(pages));
    });
  }
}

core::Content TieredCache::resident_content(const Arrival& arrival) {
  const auto bytes = arrival.body->bytes_in_memory();
  // The origin has no more of a version that has been replaced, so its readers keep their blocks.
  auto on_leaving = [this, key = arrival.key, id = arrival.id](Body& body) {
    if (work_memory_.is_tight() && store_.is_current(key, id)) body.shed();
  };
  return {std::make_shared<const ResidentBody>(arrival.body, work_memory_.credit(bytes),
                                               std::move(on_leaving)),
          bytes + (bytes / block_size + 1) * bookkeeping_per_block};
}

void TieredCache::insert(core::KeyView key, const core::VersionHandle& version, core::Content body,
                         double cost, const Terms& terms) {
  if (terms.is_opportunistic) {
    store_.insert(key, version, core::body_name, core::opportunistic(std::move(body), cost));
  } else if (terms.advice.claim) {
    store_.insert(key, version, core::body_name,
                  terms.advice.claim->component(std::move(body), cost));
  } else if (terms.placement) {
    terms.placement->insert(key, version, {std::move(body), cost}, terms.advice.miss_cost);
  } else {
    store_.insert(key, version, core::body_name, {std::move(body), cost});
  }
}

void TieredCache::listen(Listener listener) {
  const std::scoped_lock lock(listener_mutex_);
  listener_ = std::move(listener);
}

void TieredCache::refresh(core::KeyView key, const core::VersionHandle& version) {
  arrivals_->refresh(key, version);
  store_.refresh(key, version);
  if (disk_) disk_->refresh(key, version);
}

void TieredCache::supersede(core::KeyView key, const core::Fields& request, core::VersionId id) {
  store_.supersede(key, request, id);
  arrivals_->supersede(key, request, id);
  if (disk_) disk_->supersede(key, request);
}

void TieredCache::supersede_document(core::KeyView document, core::VersionId id,
                                     std::uint64_t digest) {
  if (store_.supersede_document(document, id, digest) && disk_)
    disk_->drop({std::string(document.url())});
}

// Gives what is left to do, which may take long, and gives the number of entries.
std::function<std::size_t()> TieredCache::hide_in_memory(const core::Purge& purge) {
  std::function<std::size_t()> rest;
  if (purge.is_prefix) {
    rest = [this, ban = store_.ban(purge.text)] { return store_.sweep(ban); };
  } else {
    rest = [count = store_.purge(purge.text)] { return count; };
  }
  arrivals_->outdate(purge);
  return rest;
}

// Memory goes first, as that keeps fetches under way from reaching the disk. It also goes last, as
// a promotion may have brought the entry back in between.
void TieredCache::invalidate(const core::Purge& purge) {
  const auto drop_from_memory = [&] {
    auto rest = hide_in_memory(purge);
    if (purge.is_prefix) workers_.post(std::move(rest), WorkClass::bulk);
  };
  drop_from_memory();
  if (!disk_) return;
  disk_->drop(purge);
  drop_from_memory();
}

Task<std::size_t> TieredCache::purge(core::Purge purge) {
  std::size_t in_memory = 0;
  const std::function<void()> sweep = [&in_memory, rest = hide_in_memory(purge)] {
    in_memory = rest();
  };
  std::size_t on_disk = 0;
  if (disk_) on_disk = co_await disk_->purge(purge);
  if (purge.is_prefix) {
    const WorkOrder order{.work_class = WorkClass::bulk, .is_continuation = true};
    co_await workers_.run(sweep, order);
  } else {
    sweep();
  }
  if (disk_) invalidate(purge);
  co_return std::max(in_memory, on_disk);
}

void TieredCache::adopt(core::KeyView key, const core::VersionHandle& version,
                        const core::Bytes& body, double cost) {
  if (disk_) disk_->keep(key, version, body, cost);
  store_.insert(key, version, core::body_name, {body, cost});
}

void TieredCache::adopt_version(core::KeyView key, const core::Fields& request,
                                const core::VersionHandle& version) {
  if (!store_.is_current(key, version->id)) return;
  store_.supersede(key, request, version);
  store_.supersede_document(key, version->id, version->digest);
  if (disk_) disk_->supersede(key, request, version);
}

Task<std::optional<core::Held>> TieredCache::read_from_disk(core::CacheKey key,
                                                            std::size_t max_bytes) {
  auto loading = disk_->load(std::move(key), {}, next_version_id());
  const auto entry = co_await loading;
  if (!entry || entry->length > max_bytes) co_return std::nullopt;
  std::string body(entry->body.view());
  const std::function<core::Bytes(std::string_view)> append = [&](std::string_view block) {
    body += block;
    return core::Bytes();
  };
  for (std::size_t number = 0; body.size() < entry->length; ++number) {
    const auto block = co_await entry->file->read(number, append);
    if (!block) co_return std::nullopt;
  }
  co_return core::Held{entry->version, {core::Bytes(std::move(body)), entry->cost}};
}

void TieredCache::resize(std::size_t memory, std::uint64_t disk) {
  store_.resize(memory);
  if (disk_) disk_->resize(disk);
}

std::optional<DiskStats> TieredCache::disk_stats() const {
  return disk_ ? std::optional(disk_->stats()) : std::nullopt;
}

Task<DiskShare> TieredCache::inspect_disk(core::CacheKey key) const {
  DiskShare share;
  if (disk_) share = co_await disk_->inspect(std::move(key));
  co_return share;
}

}  // namespace structcache::server
