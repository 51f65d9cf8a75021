#include "core/store/store.hpp"

#include <algorithm>
#include <limits>
#include <thread>

namespace structcache::core {
namespace {

// Enough for the records, with what the allocator, the containers and the handles add.
constexpr std::size_t body_overhead = 56;
constexpr std::size_t named_component_overhead = 232;
constexpr std::size_t entry_overhead = 384;

constexpr std::size_t largest_freed_in_place = 1 << 20;

}  // namespace

Store::Store(std::size_t capacity, std::unique_ptr<EvictionPolicy> object_policy)
    : budget_(capacity), capacity_(capacity), segments_(std::move(object_policy)) {}

std::size_t Store::size_of(std::string_view name, const Content& content) {
  return content.size() +
         (name == body_name ? body_overhead : name.size() + named_component_overhead);
}

Lookup Store::find(KeyView key, const Fields& request, std::span<const std::string_view> names) {
  const auto hash = EntryTable::hash_of(key.text());
  auto& shard = shards_[hash % shard_count];
  const std::scoped_lock lock(shard.mutex);
  CacheEntry* any = nullptr;
  CacheEntry* newest = nullptr;
  shard.entries.for_key(key.text(), hash, [&](CacheEntry& entry) {
    if (is_banned(entry)) return;
    const auto& version = *entry.version;
    if ((!newest || version.id > newest->version->id) && version.variant.matches(request))
      newest = &entry;
    if (!any) any = &entry;
  });
  if (!newest) return {.sibling = any ? any->version : nullptr};

  for (const auto name : names) {
    auto* slot = newest->find(name);
    if (!slot) continue;
    segments_.touch(*slot);
    return {.held = Held{newest->version, CacheEntry::component_in(*slot)}};
  }
  return {.sibling = newest->version};
}

std::vector<Content> Store::gather(KeyView key, VersionId id,
                                   std::span<const std::string_view> names) {
  return collect(key, id, names, [this](Slot& slot) { segments_.touch(slot); });
}

std::vector<Content> Store::peek(KeyView key, VersionId id,
                                 std::span<const std::string_view> names) {
  return collect(key, id, names, [](Slot&) {});
}

bool Store::has(KeyView key, std::string_view name) {
  const std::scoped_lock lock(shard_of(key).mutex);
  return std::ranges::any_of(entries_of(key), [&](CacheEntry* entry) {
    return !is_banned(*entry) && entry->find(name) != nullptr;
  });
}

std::vector<Content> Store::collect(KeyView key, VersionId id,
                                    std::span<const std::string_view> names,
                                    const std::function<void(Slot&)>& visit) {
  std::vector<Content> gathered;
  const std::scoped_lock lock(shard_of(key).mutex);
  auto* entry = entry_of(key, id);
  if (!entry) return gathered;
  for (const auto name : names) {
    auto* slot = entry->find(name);
    if (!slot) break;
    visit(*slot);
    gathered.push_back(CacheEntry::component_in(*slot).content);
  }
  return gathered;
}

bool Store::holds(KeyView key, VersionId id) {
  const std::scoped_lock lock(shard_of(key).mutex);
  return entry_of(key, id) != nullptr;
}

bool Store::insert(KeyView key, const VersionHandle& version, std::string_view name,
                   const Component& component) {
  while (true) {
    const auto insertion = try_insert(key, version, name, component);
    if (insertion != Insertion::made_some_room) return insertion == Insertion::done;
    std::this_thread::yield();
  }
}

Store::Insertion Store::try_insert(KeyView key, const VersionHandle& version, std::string_view name,
                                   const Component& component) {
  const auto component_size = size_of(name, component.content);
  const std::scoped_lock changing(changes_);
  segments_.pass_time(stats_.components);
  auto* entry = entry_of(key, version->id);
  if (!entry && !clear_way_for(key, *version)) return Insertion::refused;
  // A validation may have refreshed the version since the caller got it.
  const auto current = entry ? entry->version : version;
  const auto entry_size = entry_bytes(key, *current);
  if (component_size + entry_size > capacity_) return Insertion::refused;
  if (auto* old = entry ? entry->find(name) : nullptr) {
    remove(*old);
    entry = entry_of(key, version->id);
  }

  const auto describe = [&](Segments::Member& member) {
    member.size = component_size;
    member.cost = component.cost * component.share;
    member.segment = component.segment;
    member.topic = component.topic;
    segments_.appraise(member, component.recent_uses);
  };
  Segments::Member newcomer;
  describe(newcomer);
  if (!has_place_for(newcomer, component_size + (entry ? 0 : entry_size)))
    return Insertion::refused;
  for (std::size_t steps = 0; stats_.bytes + component_size + (entry ? 0 : entry_size) > capacity_;
       ++steps) {
    if (steps == steps_per_lock) return Insertion::made_some_room;
    evict_one();
    entry = entry_of(key, version->id);
  }

  auto& shard = shard_of(key);
  const std::scoped_lock lock(shard.mutex);
  if (!entry) {
    entry = &shard.entries.insert(CacheEntry::make(key.text(), current));
    stats_.bytes += entry_size;
    if (key.document() != key)
      peer_answers_[std::string(key.document().text())].entries.insert(entry);
  }
  auto& slot = entry->add(name, component);
  describe(slot);
  segments_.admit(slot);
  stats_.bytes += component_size;
  if (slot.segment == Segment::xml) stats_.xml_bytes += component_size;
  if (slot.segment == Segment::spare) stats_.spare_bytes += component_size;
  ++stats_.components;
  if (watcher_) watcher_(key, name);
  return Insertion::done;
}

bool Store::would_admit(std::size_t size, double saved_per_byte) {
  Segments::Member newcomer;
  newcomer.size = 1;
  newcomer.cost = saved_per_byte;
  newcomer.segment = Segment::spare;
  segments_.appraise(newcomer, 1);
  const std::scoped_lock changing(changes_);
  return size <= capacity_ && has_place_for(newcomer, size);
}

double Store::price_of_room(std::size_t size) {
  const std::scoped_lock changing(changes_);
  if (size > capacity_) return std::numeric_limits<double>::infinity();
  const auto free = capacity_ - stats_.bytes;
  return size <= free ? 0 : segments_.price_of(size - free);
}

void Store::discount(KeyView document, double factor) {
  const std::scoped_lock changing(changes_);
  const std::scoped_lock no_hits(shard_of(document).mutex);
  for (auto* entry : entries_of(document)) {
    for (auto* slot : entry->slots()) {
      if (slot->segment != Segment::objects) segments_.discount(*slot, factor);
    }
  }
}

void Store::erase(KeyView key, VersionId id, std::span<const std::string_view> names) {
  const std::scoped_lock changing(changes_);
  for (const auto name : names) {
    auto* entry = entry_of(key, id);
    if (auto* slot = entry ? entry->find(name) : nullptr) remove(*slot);
  }
}

void Store::erase_prefixed(KeyView key, VersionId id, std::string_view prefix) {
  std::vector<std::string> names;
  {
    const std::scoped_lock lock(shard_of(key).mutex);
    auto* entry = entry_of(key, id);
    for (const auto* slot : entry ? entry->slots() : std::vector<Slot*>()) {
      const auto name = CacheEntry::name_of(*slot);
      if (name.starts_with(prefix)) names.emplace_back(name);
    }
  }
  for (const std::string_view name : names) erase(key, id, {&name, 1});
}

void Store::refresh(KeyView key, const VersionHandle& version) {
  const std::scoped_lock changing(changes_);
  if (auto* entry = entry_of(key, version->id)) set_version(*entry, version);
  shrink_to_capacity();
}

void Store::supersede(KeyView key, const Fields& request, VersionId id) {
  const std::scoped_lock changing(changes_);
  for (auto* entry : entries_of(key)) {
    if (entry->version->id < id && entry->version->variant.matches(request)) outdate(*entry);
  }
}

void Store::supersede(KeyView key, const Fields& request, const VersionHandle& version) {
  const std::scoped_lock changing(changes_);
  for (auto* entry : entries_of(key)) {
    const auto& old = *entry->version;
    if (old.id >= version->id || !old.variant.matches(request)) continue;
    if (old.digest == version->digest && old.variant == version->variant && !is_banned(*entry)) {
      set_version(*entry, version);
    } else {
      outdate(*entry);
    }
  }
  shrink_to_capacity();
}

bool Store::supersede_document(KeyView document, VersionId id, std::uint64_t digest) {
  const std::scoped_lock changing(changes_);
  const auto known = peer_answers_.find(document.text());
  const bool is_news =
      known == peer_answers_.end() || std::exchange(known->second.digest, digest) != digest;
  bool has_dropped = false;
  for (auto* entry : is_news ? entries_with_answers(document) : entries_of(document)) {
    const auto& old = *entry->version;
    if (old.id >= id || old.digest == digest || old.digest == 0) continue;
    // The variants of its body have digests of their own.
    if (entry->key() == document.text() && old.variant != Variant() &&
        entry->find(body_name) != nullptr)
      continue;
    outdate(*entry);
    has_dropped = true;
  }
  return has_dropped;
}

std::size_t Store::purge(std::string_view url) {
  const auto shielded = CacheKey::shielded(url);
  const std::scoped_lock changing(changes_);
  std::size_t count = 0;
  for (const auto document : {KeyView(url), shielded.view()}) {
    fences_.raise(document, next_version_id());
    for (auto* entry : entries_with_answers(document)) {
      drop(*entry);
      ++count;
    }
  }
  return count;
}

Ban Store::ban(std::string prefix) {
  const std::scoped_lock changing(changes_);
  Ban ban{std::move(prefix), next_version_id()};
  fences_.add(ban);
  return ban;
}

std::size_t Store::sweep(const Ban& ban) {
  std::size_t count = 0;
  for (const auto& shard : shards_) {
    for (std::optional<std::size_t> next = 0; next; std::this_thread::yield()) {
      const std::scoped_lock changing(changes_);
      next = shard.entries.for_buckets(*next, steps_per_lock, [&](CacheEntry& entry) {
        if (!ban.covers(entry.key(), entry.version->id)) return;
        drop(entry);
        ++count;
      });
    }
  }
  fences_.remove(ban);
  return count;
}

void Store::evict_bodies(KeyView key) {
  const std::scoped_lock changing(changes_);
  for (auto* entry : entries_of(key)) {
    auto* body = entry->find(body_name);
    if (!body) continue;
    ++stats_.evictions;
    remove(*body);
  }
}

void Store::watch(Watcher watcher) {
  const std::scoped_lock changing(changes_);
  watcher_ = std::move(watcher);
}

void Store::dispose_with(std::function<void(Content)> disposer) {
  const std::scoped_lock changing(changes_);
  disposer_ = std::move(disposer);
}

std::vector<Listed> Store::list(std::string_view prefix, std::size_t limit) {
  std::vector<Listed> listed;
  for (auto& shard : shards_) {
    for (std::optional<std::size_t> next = 0; next && listed.size() < limit;) {
      const std::scoped_lock lock(shard.mutex);
      next = shard.entries.for_buckets(*next, steps_per_lock, [&](CacheEntry& entry) {
        if (listed.size() < limit && entry.key().starts_with(prefix) && !is_banned(entry))
          listed.push_back(listing_of(entry));
      });
    }
  }
  return listed;
}

std::vector<Listed> Store::inspect(KeyView key) {
  std::vector<Listed> listed;
  const std::scoped_lock lock(shard_of(key).mutex);
  for (auto* entry : entries_of(key)) {
    if (!is_banned(*entry)) listed.push_back(listing_of(*entry));
  }
  return listed;
}

std::vector<Listed> Store::inspect_with_answers(KeyView document) {
  std::vector<Listed> listed;
  const std::scoped_lock changing(changes_);
  for (auto* entry : entries_with_answers(document)) {
    if (!is_banned(*entry)) listed.push_back(listing_of(*entry));
  }
  return listed;
}

void Store::resize(std::size_t capacity) {
  for (bool fits = false; !fits; std::this_thread::yield()) {
    const std::scoped_lock changing(changes_);
    budget_ = capacity;
    const auto wanted = capacity - std::min(set_aside_, capacity);
    for (std::size_t steps = 0; steps < steps_per_lock && stats_.bytes > wanted; ++steps)
      evict_one();
    capacity_ = std::max(wanted, stats_.bytes);
    fits = capacity_ == wanted;
  }
}

void Store::set_aside(std::size_t bytes) {
  const std::scoped_lock changing(changes_);
  set_aside_ += bytes;
  capacity_ -= std::min(bytes, capacity_);
  shrink_to_capacity();
}

void Store::give_back(std::size_t bytes) {
  const std::scoped_lock changing(changes_);
  set_aside_ -= bytes;
  capacity_ = std::max(capacity_, budget_ - std::min(set_aside_, budget_));
}

StoreStats Store::stats() const {
  const std::scoped_lock changing(changes_);
  auto stats = stats_;
  stats.capacity = capacity_;
  return stats;
}

Listed Store::listing_of(CacheEntry& entry) {
  Listed listed{CacheKey(entry.key()), entry.version};
  for (const auto* slot : entry.slots()) {
    listed.components.push_back({std::string(CacheEntry::name_of(*slot)),
                                 CacheEntry::component_in(*slot).content, slot->size,
                                 slot->segment});
  }
  return listed;
}

std::size_t Store::entry_bytes(KeyView key, const Version& version) {
  return entry_overhead + key.text().size() + version.head.fields.block().size() +
         version.variant.memory_bytes();
}

// Only holders of `changes_` alter a shard, so they may read one without its lock.
std::vector<CacheEntry*> Store::entries_of(KeyView key) {
  std::vector<CacheEntry*> entries;
  const auto hash = EntryTable::hash_of(key.text());
  shards_[hash % shard_count].entries.for_key(
      key.text(), hash, [&](CacheEntry& entry) { entries.push_back(&entry); });
  return entries;
}

CacheEntry* Store::entry_of(KeyView key, VersionId id) {
  for (auto* entry : entries_of(key)) {
    if (entry->version->id == id && !is_banned(*entry)) return entry;
  }
  return nullptr;
}

// Drops what a new version replaces. Returns false if that version is itself outdated.
bool Store::clear_way_for(KeyView key, const Version& version) {
  if (!is_current(key, version.id)) return false;
  const auto entries = entries_of(key);
  const auto twin = std::ranges::find_if(
      entries, [&](auto* entry) { return entry->version->variant == version.variant; });
  if (twin != entries.end()) {
    if ((*twin)->version->id > version.id) return false;
    outdate(**twin);
  } else if (entries.size() >= max_variants) {
    drop(*std::ranges::min(entries, {}, [](auto* entry) { return entry->version->id; }));
  }
  return true;
}

bool Store::has_place_for(const Segments::Member& newcomer, std::size_t bytes) {
  const auto free = capacity_ - stats_.bytes;
  return bytes <= free || segments_.may_displace(newcomer, bytes - free);
}

void Store::set_version(CacheEntry& entry, const VersionHandle& version) {
  stats_.bytes += entry_bytes(entry.key(), *version) - entry_bytes(entry.key(), *entry.version);
  const std::scoped_lock lock(shard_of(entry.key()).mutex);
  entry.version = version;
}

std::vector<CacheEntry*> Store::entries_with_answers(KeyView document) {
  auto entries = entries_of(document);
  if (const auto found = peer_answers_.find(document.text()); found != peer_answers_.end()) {
    entries.insert(entries.end(), found->second.entries.begin(), found->second.entries.end());
  }
  return entries;
}

void Store::remove(Slot& slot) {
  segments_.remove(slot);
  discard(slot);
}

void Store::account_for_leaving(Slot& slot) {
  stats_.bytes -= slot.size;
  if (slot.segment == Segment::xml) stats_.xml_bytes -= slot.size;
  if (slot.segment == Segment::spare) stats_.spare_bytes -= slot.size;
  --stats_.components;
  if (disposer_ && slot.size > largest_freed_in_place)
    leaving_.push_back(CacheEntry::component_in(slot).content);
}

void Store::dispose_of_leaving() {
  for (auto& content : std::exchange(leaving_, {})) disposer_(std::move(content));
}

void Store::shrink_to_capacity() {
  while (stats_.bytes > capacity_) evict_one();
}

// Drops a version for good: an answer that is still being computed must not bring it back.
void Store::outdate(CacheEntry& entry) {
  fences_.raise(entry.key(), entry.version->id + 1);
  drop(entry);
}

void Store::drop(CacheEntry& entry) {
  for (auto* slot : entry.slots()) {
    segments_.remove(*slot);
    account_for_leaving(*slot);
  }
  if (const auto document = peer_answers_.find(KeyView(entry.key()).document().text());
      document != peer_answers_.end()) {
    document->second.entries.erase(&entry);
    if (document->second.entries.empty()) peer_answers_.erase(document);
  }
  stats_.bytes -= entry_bytes(entry.key(), *entry.version);

  auto& shard = shard_of(entry.key());
  {
    std::unique_lock lock(shard.mutex);
    const auto freed_outside_the_lock = shard.entries.extract(entry);
    lock.unlock();
    if (watcher_) {
      for (const auto* slot : entry.slots()) watcher_(entry.key(), CacheEntry::name_of(*slot));
    }
  }
  dispose_of_leaving();
}

void Store::evict_one() {
  ++stats_.evictions;
  discard(static_cast<Slot&>(segments_.evict()));
}

void Store::discard(Slot& slot) {
  auto& entry = CacheEntry::of(slot);
  const std::string name(watcher_ ? CacheEntry::name_of(slot) : "");
  account_for_leaving(slot);
  {
    Content freed_outside_the_lock;
    const std::scoped_lock lock(shard_of(entry.key()).mutex);
    freed_outside_the_lock = entry.remove(slot);
  }
  if (watcher_) watcher_(entry.key(), name);
  if (entry.empty()) drop(entry);
  dispose_of_leaving();
}

}  // namespace structcache::core
