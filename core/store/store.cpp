#include "core/store/store.hpp"

#include <algorithm>

#include <xxhash.h>

namespace structcache::core {
namespace {

// Enough for the records, with what the allocator, the containers and the handles add.
constexpr std::size_t body_overhead = 56;
constexpr std::size_t named_piece_overhead = 232;
constexpr std::size_t family_overhead = 384;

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
  return memory_bytes(content) +
         (name == body_name ? body_overhead : name.size() + named_piece_overhead);
}

Lookup Store::find(std::string_view url, const Fields& request,
                   std::span<const std::string_view> names) {
  const auto hash = FamilyTable::hash_of(url);
  auto& shard = shards_[hash % shard_count];
  const std::scoped_lock lock(shard.mutex);
  Family* any = nullptr;
  Family* newest = nullptr;
  shard.families.for_key(url, hash, [&](Family& family) {
    const auto& version = *family.version;
    if ((!newest || version.id > newest->version->id) && version.variant.matches(request))
      newest = &family;
    if (!any) any = &family;
  });
  if (!newest) return {.sibling = any ? any->version : nullptr};

  for (const auto name : names) {
    auto* slot = newest->find(name);
    if (!slot) continue;
    lanes_.touch(*slot);
    return {.held = Held{newest->version, Family::piece_in(*slot)}};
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
    auto* slot = family->find(name);
    if (!slot) break;
    lanes_.touch(*slot);
    gathered.push_back(Family::piece_in(*slot).content);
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
  if (auto* old = family ? family->find(name) : nullptr) {
    remove(*old);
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
    family = &shard.families.insert(Family::make(url, current));
    stats_.bytes += family_size;
    if (const auto document = url_of_key(url); document != url) {
      fragments_[std::string(document)].families.insert(family);
    }
  }
  auto& slot = family->add(name, piece);
  describe(slot);
  lanes_.admit(slot);
  stats_.bytes += piece_size;
  if (slot.lane == Lane::xml) stats_.xml_bytes += piece_size;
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
    if (auto* slot = family ? family->find(name) : nullptr) remove(*slot);
  }
}

void Store::refresh(std::string_view url, const VersionHandle& version) {
  const std::scoped_lock changing(changes_);
  if (auto* family = family_of(url, version->id)) set_version(*family, version);
  shrink_to_capacity();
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
  version->content_size = content.size();
  for (auto* family : families_of(url)) {
    const auto& old = *family->version;
    if (old.id >= version->id || !old.variant.matches(request)) continue;
    if (old.digest == digest && old.variant == version->variant) {
      set_version(*family, version);
    } else {
      outdate(*family);
    }
  }
  shrink_to_capacity();
}

bool Store::supersede_document(std::string_view url, VersionId id, std::uint64_t digest) {
  const std::scoped_lock changing(changes_);
  const auto known = fragments_.find(url);
  const bool is_news =
      known == fragments_.end() || std::exchange(known->second.digest, digest) != digest;
  bool has_dropped = false;
  for (auto* family : is_news ? families_with_fragments(url) : families_of(url)) {
    const auto& old = *family->version;
    if (old.id >= id || old.digest == digest || old.digest == 0) continue;
    // The document's variants have digests of their own.
    if (family->key() == url && old.variant != Variant()) continue;
    outdate(*family);
    has_dropped = true;
  }
  return has_dropped;
}

std::size_t Store::purge(const Purge& purge) {
  const std::scoped_lock changing(changes_);
  std::vector<Family*> families;
  if (purge.is_prefix) {
    oldest_current_anywhere_ = next_version_id();
    for (const auto& shard : shards_) {
      shard.families.for_each([&](Family& family) {
        if (purge.covers(family.key())) families.push_back(&family);
      });
    }
  } else {
    oldest_current_[fence_index(purge.text)] = next_version_id();
    families = families_with_fragments(purge.text);
  }
  for (auto* family : families) drop(*family);
  return families.size();
}

void Store::evict_bodies(std::string_view key) {
  const std::scoped_lock changing(changes_);
  for (auto* family : families_of(key)) {
    auto* body = family->find(body_name);
    if (!body) continue;
    ++stats_.evictions;
    remove(*body);
  }
}

void Store::watch_bodies(std::function<void(std::string_view)> watcher) {
  const std::scoped_lock changing(changes_);
  watcher_ = std::move(watcher);
}

std::vector<Listed> Store::list(std::string_view prefix, std::size_t limit) {
  std::vector<Listed> listed;
  for (auto& shard : shards_) {
    const std::scoped_lock lock(shard.mutex);
    shard.families.for_each([&](Family& family) {
      if (listed.size() < limit && family.key().starts_with(prefix))
        listed.push_back(listing_of(family));
    });
    if (listed.size() == limit) break;
  }
  return listed;
}

std::vector<Listed> Store::inspect(std::string_view key) {
  std::vector<Listed> listed;
  const std::scoped_lock lock(shard_of(key).mutex);
  for (auto* family : families_of(key)) listed.push_back(listing_of(*family));
  return listed;
}

void Store::resize(std::size_t capacity) {
  const std::scoped_lock changing(changes_);
  capacity_ = capacity - std::min(set_aside_, capacity);
  shrink_to_capacity();
}

void Store::set_aside(std::size_t bytes) {
  const std::scoped_lock changing(changes_);
  set_aside_ += bytes;
  capacity_ -= std::min(bytes, capacity_);
  shrink_to_capacity();
}

StoreStats Store::stats() const {
  const std::scoped_lock changing(changes_);
  auto stats = stats_;
  stats.capacity = capacity_;
  return stats;
}

Listed Store::listing_of(Family& family) {
  Listed listed{std::string(family.key()), family.version};
  for (const auto* slot : family.slots()) {
    listed.pieces.push_back({std::string(Family::name_of(*slot)), Family::piece_in(*slot).content,
                             slot->size, slot->lane});
  }
  return listed;
}

std::size_t Store::family_bytes(std::string_view url, const Version& version) {
  return family_overhead + url.size() + version.head.fields.block().size() +
         version.variant.memory_bytes();
}

// Only holders of `changes_` alter a shard, so they may read one without its lock.
std::vector<Family*> Store::families_of(std::string_view url) {
  std::vector<Family*> families;
  const auto hash = FamilyTable::hash_of(url);
  shards_[hash % shard_count].families.for_key(
      url, hash, [&](Family& family) { families.push_back(&family); });
  return families;
}

Family* Store::family_of(std::string_view url, VersionId id) {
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
  stats_.bytes +=
      family_bytes(family.key(), *version) - family_bytes(family.key(), *family.version);
  const std::scoped_lock lock(shard_of(family.key()).mutex);
  family.version = version;
}

std::vector<Family*> Store::families_with_fragments(std::string_view url) {
  auto families = families_of(url);
  if (const auto found = fragments_.find(url); found != fragments_.end()) {
    families.insert(families.end(), found->second.families.begin(), found->second.families.end());
  }
  return families;
}

void Store::remove(Slot& slot) {
  lanes_.remove(slot);
  discard(slot);
}

void Store::account_for_leaving(Slot& slot) {
  stats_.bytes -= slot.size;
  if (slot.lane == Lane::xml) stats_.xml_bytes -= slot.size;
  --stats_.pieces;
  if (watcher_ && Family::name_of(slot) == body_name) watcher_(Family::of(slot).key());
}

void Store::shrink_to_capacity() {
  while (stats_.bytes > capacity_) evict_one();
}

// Drops a version for good: an answer that is still being computed must not bring it back.
void Store::outdate(Family& family) {
  auto& oldest = oldest_current_[fence_index(family.key())];
  oldest = std::max(oldest.load(), family.version->id + 1);
  drop(family);
}

void Store::drop(Family& family) {
  for (auto* slot : family.slots()) {
    lanes_.remove(*slot);
    account_for_leaving(*slot);
  }
  if (const auto document = fragments_.find(url_of_key(family.key()));
      document != fragments_.end()) {
    document->second.families.erase(&family);
    if (document->second.families.empty()) fragments_.erase(document);
  }
  stats_.bytes -= family_bytes(family.key(), *family.version);

  auto& shard = shard_of(family.key());
  Family::Owner freed_outside_the_lock;
  const std::scoped_lock lock(shard.mutex);
  freed_outside_the_lock = shard.families.extract(family);
}

void Store::evict_one() {
  ++stats_.evictions;
  discard(static_cast<Slot&>(lanes_.evict()));
}

void Store::discard(Slot& slot) {
  auto& family = Family::of(slot);
  account_for_leaving(slot);
  {
    Content freed_outside_the_lock;
    const std::scoped_lock lock(shard_of(family.key()).mutex);
    freed_outside_the_lock = family.remove(slot);
  }
  if (family.empty()) drop(family);
}

}  // namespace structcache::core
