#include "core/store/store.hpp"

#include <algorithm>

namespace structcache::core {
namespace {

// What the allocator, the containers' nodes and the handles' control blocks add to one record.
constexpr std::size_t record_overhead = 128;

}  // namespace

Store::Store(std::size_t capacity, std::unique_ptr<EvictionPolicy> policy)
    : capacity_(capacity), policy_(std::move(policy)) {}

Lookup Store::find(std::string_view url, const Fields& request,
                   std::span<const std::string_view> names) {
  auto& shard = shard_of(url);
  const std::scoped_lock lock(shard.mutex);
  const auto [first, last] = shard.families.equal_range(url);
  if (first == last) return {};

  Family* newest = nullptr;
  for (auto it = first; it != last; ++it) {
    const auto& version = *it->second->version;
    if ((!newest || version.id > newest->version->id) && version.variant.matches(request)) {
      newest = it->second.get();
    }
  }
  if (!newest) return {.sibling = first->second->version};

  for (const auto name : names) {
    const auto found = newest->slots.find(name);
    if (found == newest->slots.end()) continue;
    auto& slot = found->second;
    policy_->touch(slot);
    return {.held = Held{newest->version, {slot.content, slot.cost}}};
  }
  return {.sibling = newest->version};
}

bool Store::insert(std::string_view url, const VersionHandle& version, std::string_view name,
                   Piece piece) {
  const auto piece_size =
      memory_bytes(piece.content) + name.size() + sizeof(Slot) + record_overhead;
  const auto family_size = family_bytes(url, *version);
  if (piece_size + family_size > capacity_) return false;

  const std::scoped_lock changing(changes_);
  auto* family = family_of(url, version->id);
  if (family && family->slots.contains(name)) return true;
  if (!family && !clear_way_for(url, *version)) return false;
  while (stats_.bytes + piece_size + (family ? 0 : family_size) > capacity_) {
    evict_one();
    family = family_of(url, version->id);
  }

  auto& shard = shard_of(url);
  const std::scoped_lock lock(shard.mutex);
  if (!family) {
    auto created = std::make_unique<Family>(Family{std::string(url), version});
    family = created.get();
    shard.families.emplace(family->url, std::move(created));
    stats_.bytes += family_size;
  }
  auto& [stored_name, slot] = *family->slots.try_emplace(std::string(name)).first;
  slot.size = piece_size;
  slot.cost = piece.cost;
  slot.content = std::move(piece.content);
  slot.family = family;
  slot.name = &stored_name;
  policy_->admit(slot);
  stats_.bytes += piece_size;
  ++stats_.pieces;
  return true;
}

void Store::refresh(std::string_view url, const VersionHandle& version) {
  const std::scoped_lock changing(changes_);
  auto* family = family_of(url, version->id);
  if (!family) return;
  stats_.bytes = stats_.bytes - family_bytes(url, *family->version) + family_bytes(url, *version);
  {
    const std::scoped_lock lock(shard_of(url).mutex);
    family->version = version;
  }
  while (stats_.bytes > capacity_) evict_one();
}

void Store::supersede(std::string_view url, const Fields& request, VersionId id) {
  const std::scoped_lock changing(changes_);
  for (auto* family : families_of(url)) {
    if (family->version->id < id && family->version->variant.matches(request)) outdate(*family);
  }
}

bool Store::invalidate(std::string_view url) {
  const std::scoped_lock changing(changes_);
  oldest_current_[fence_index(url)] = next_version_id();
  const auto families = families_of(url);
  for (auto* family : families) drop(*family);
  return !families.empty();
}

StoreStats Store::stats() const {
  const std::scoped_lock changing(changes_);
  return stats_;
}

std::size_t Store::family_bytes(std::string_view url, const Version& version) {
  return sizeof(Family) + url.size() + sizeof(Version) + version.head.fields.block().size() +
         version.variant.memory_bytes() + record_overhead;
}

// Only holders of `changes_` alter a shard, so they may read one without its lock.
std::vector<Store::Family*> Store::families_of(std::string_view url) {
  std::vector<Family*> families;
  const auto [first, last] = shard_of(url).families.equal_range(url);
  for (auto it = first; it != last; ++it) families.push_back(it->second.get());
  return families;
}

Store::Family* Store::family_of(std::string_view url, VersionId id) {
  for (auto* family : families_of(url)) {
    if (family->version->id == id) return family;
  }
  return nullptr;
}

// Drops what a new version replaces. Returns false if that version is itself outdated.
bool Store::clear_way_for(std::string_view url, const Version& version) {
  if (!is_current(url, version.id)) return false;
  const auto families = families_of(url);
  const auto twin = std::ranges::find_if(
      families, [&](auto* family) { return family->version->variant == version.variant; });
  if (twin != families.end()) {
    if ((*twin)->version->id > version.id) return false;
    outdate(**twin);
  } else if (families.size() >= max_variants) {
    drop(*std::ranges::min(families, {}, [](auto* family) { return family->version->id; }));
  }
  return true;
}

// Drops a version for good: an answer that is still being computed must not bring it back.
void Store::outdate(Family& family) {
  auto& oldest = oldest_current_[fence_index(family.url)];
  oldest = std::max(oldest.load(), family.version->id + 1);
  drop(family);
}

void Store::drop(Family& family) {
  for (auto& [name, slot] : family.slots) {
    policy_->remove(slot);
    stats_.bytes -= slot.size;
    --stats_.pieces;
  }
  stats_.bytes -= family_bytes(family.url, *family.version);

  auto& shard = shard_of(family.url);
  std::unique_ptr<Family> freed_outside_the_lock;
  const std::scoped_lock lock(shard.mutex);
  const auto [first, last] = shard.families.equal_range(family.url);
  const auto entry =
      std::find_if(first, last, [&](const auto& other) { return other.second.get() == &family; });
  freed_outside_the_lock = std::move(entry->second);
  shard.families.erase(entry);
}

void Store::evict_one() {
  auto& victim = static_cast<Slot&>(*policy_->evict());
  auto& family = *victim.family;
  stats_.bytes -= victim.size;
  --stats_.pieces;
  ++stats_.evictions;
  {
    decltype(family.slots)::node_type freed_outside_the_lock;
    const std::scoped_lock lock(shard_of(family.url).mutex);
    freed_outside_the_lock = family.slots.extract(*victim.name);
  }
  if (family.slots.empty()) drop(family);
}

}  // namespace structcache::core
