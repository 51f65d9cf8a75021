#include "core/store/store.hpp"

#include <algorithm>

#include <xxhash.h>

namespace structcache::core {
namespace {

// What the allocator, the containers' nodes and the handles' control blocks add to one record.
constexpr std::size_t record_overhead = 128;

// Everything that decides how the content is read. Never zero.
std::uint64_t digest_of(const ResponseHead& head, std::string_view content) {
  const auto labels =
      head.fields.joined("Content-Type") + '\n' + head.fields.joined("Content-Encoding");
  const auto seed = XXH3_64bits_withSeed(labels.data(), labels.size(), head.status);
  return XXH3_64bits_withSeed(content.data(), content.size(), seed) | 1;
}

}  // namespace

Store::Store(std::size_t capacity, std::unique_ptr<EvictionPolicy> object_policy,
             std::unique_ptr<EvictionPolicy> xml_policy)
    : capacity_(capacity), lanes_(std::move(object_policy), std::move(xml_policy)) {}

std::size_t Store::size_of(std::string_view name, const Content& content) {
  return memory_bytes(content) + name.size() + sizeof(Slot) + record_overhead;
}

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
    lanes_.touch(slot);
    return {.held = Held{newest->version,
                         {.content = slot.content, .cost = slot.fetch_cost, .topic = slot.topic}}};
  }
  return {.sibling = newest->version};
}

std::vector<Content> Store::gather(std::string_view url, VersionId id,
                                   std::span<const std::string_view> names) {
  std::vector<Content> gathered;
  const std::scoped_lock lock(shard_of(url).mutex);
  auto* family = family_of(url, id);
  if (!family) return gathered;
  for (const auto name : names) {
    const auto found = family->slots.find(name);
    if (found == family->slots.end()) break;
    lanes_.touch(found->second);
    gathered.push_back(found->second.content);
  }
  return gathered;
}

bool Store::holds(std::string_view url, VersionId id) {
  const std::scoped_lock lock(shard_of(url).mutex);
  return family_of(url, id) != nullptr;
}

bool Store::insert(std::string_view url, const VersionHandle& version, std::string_view name,
                   Piece piece) {
  const auto piece_size = size_of(name, piece.content);
  const std::scoped_lock changing(changes_);
  lanes_.pass_time(stats_.pieces);
  auto* family = family_of(url, version->id);
  if (!family && !clear_way_for(url, *version)) return false;
  // A validation may have refreshed the version since the caller got it.
  const auto current = family ? family->version : version;
  const auto family_size = family_bytes(url, *current);
  if (piece_size + family_size > capacity_) return false;
  if (family && family->slots.contains(name)) {
    auto& old = family->slots.find(name)->second;
    lanes_.remove(old);
    discard(old);
    family = family_of(url, version->id);
  }

  const auto describe = [&](Lanes::Entry& entry) {
    entry.size = piece_size;
    entry.cost = piece.cost * piece.share;
    entry.lane = piece.lane;
    entry.topic = piece.topic;
    lanes_.appraise(entry, piece.recent_uses);
  };
  Lanes::Entry newcomer;
  describe(newcomer);
  if (!has_place_for(newcomer, piece_size + (family ? 0 : family_size))) return false;
  while (stats_.bytes + piece_size + (family ? 0 : family_size) > capacity_) {
    evict_one();
    family = family_of(url, version->id);
  }

  auto& shard = shard_of(url);
  const std::scoped_lock lock(shard.mutex);
  if (!family) {
    auto created = std::make_unique<Family>(Family{std::string(url), current});
    family = created.get();
    shard.families.emplace(family->url, std::move(created));
    stats_.bytes += family_size;
  }
  auto& [stored_name, slot] = *family->slots.try_emplace(std::string(name)).first;
  describe(slot);
  slot.fetch_cost = piece.cost;
  slot.content = std::move(piece.content);
  slot.family = family;
  slot.name = &stored_name;
  lanes_.admit(slot);
  stats_.bytes += piece_size;
  ++stats_.pieces;
  return true;
}

bool Store::would_admit(std::size_t size, double saved_per_byte) {
  Lanes::Entry newcomer;
  newcomer.size = 1;
  newcomer.cost = saved_per_byte;
  newcomer.lane = Lane::spare;
  lanes_.appraise(newcomer, 1);
  const std::scoped_lock changing(changes_);
  return size <= capacity_ && has_place_for(newcomer, size);
}

void Store::erase(std::string_view url, VersionId id, std::span<const std::string_view> names) {
  const std::scoped_lock changing(changes_);
  for (const auto name : names) {
    auto* family = family_of(url, id);
    if (!family || !family->slots.contains(name)) continue;
    auto& slot = family->slots.find(name)->second;
    lanes_.remove(slot);
    discard(slot);
  }
}

void Store::refresh(std::string_view url, const VersionHandle& version) {
  const std::scoped_lock changing(changes_);
  if (auto* family = family_of(url, version->id)) set_version(*family, version);
  while (stats_.bytes > capacity_) evict_one();
}

void Store::supersede(std::string_view url, const Fields& request, VersionId id) {
  const std::scoped_lock changing(changes_);
  for (auto* family : families_of(url)) {
    if (family->version->id < id && family->version->variant.matches(request)) outdate(*family);
  }
}

void Store::supersede(std::string_view url, const Fields& request, const VersionHandle& version,
                      std::string_view content) {
  const auto digest = digest_of(version->head, content);
  const std::scoped_lock changing(changes_);
  version->digest = digest;
  for (auto* family : families_of(url)) {
    const auto& old = *family->version;
    if (old.id >= version->id || !old.variant.matches(request)) continue;
    if (old.digest == digest && old.variant == version->variant) {
      set_version(*family, version);
    } else {
      outdate(*family);
    }
  }
  while (stats_.bytes > capacity_) evict_one();
}

bool Store::invalidate(std::string_view url) {
  const std::scoped_lock changing(changes_);
  oldest_current_[fence_index(url)] = next_version_id();
  const auto families = families_of(url);
  for (auto* family : families) drop(*family);
  return !families.empty();
}

void Store::set_aside(std::size_t bytes) {
  const std::scoped_lock changing(changes_);
  capacity_ -= std::min(bytes, capacity_);
  while (stats_.bytes > capacity_) evict_one();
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

bool Store::has_place_for(const Lanes::Entry& newcomer, std::size_t bytes) {
  const auto free = capacity_ - stats_.bytes;
  return bytes <= free || lanes_.may_displace(newcomer, bytes - free);
}

void Store::set_version(Family& family, const VersionHandle& version) {
  stats_.bytes += family_bytes(family.url, *version) - family_bytes(family.url, *family.version);
  const std::scoped_lock lock(shard_of(family.url).mutex);
  family.version = version;
}

// Drops a version for good: an answer that is still being computed must not bring it back.
void Store::outdate(Family& family) {
  auto& oldest = oldest_current_[fence_index(family.url)];
  oldest = std::max(oldest.load(), family.version->id + 1);
  drop(family);
}

void Store::drop(Family& family) {
  for (auto& [name, slot] : family.slots) {
    lanes_.remove(slot);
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
  ++stats_.evictions;
  discard(static_cast<Slot&>(lanes_.evict()));
}

void Store::discard(Slot& slot) {
  auto& family = *slot.family;
  stats_.bytes -= slot.size;
  --stats_.pieces;
  {
    decltype(family.slots)::node_type freed_outside_the_lock;
    const std::scoped_lock lock(shard_of(family.url).mutex);
    freed_outside_the_lock = family.slots.extract(*slot.name);
  }
  if (family.slots.empty()) drop(family);
}

}  // namespace structcache::core
