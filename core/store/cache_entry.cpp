#include "core/store/cache_entry.hpp"

namespace structcache::core {

void CacheEntry::Deleter::operator()(CacheEntry* entry) const {
  entry->~CacheEntry();
  ::operator delete(entry);
}

CacheEntry::Owner CacheEntry::make(std::string_view key, VersionHandle version) {
  auto* memory = static_cast<char*>(::operator new(sizeof(CacheEntry) + key.size()));
  key.copy(memory + sizeof(CacheEntry), key.size());
  Owner entry(new (memory) CacheEntry());
  entry->key_size_ = static_cast<std::uint32_t>(key.size());
  entry->version = std::move(version);
  return entry;
}

Slot* CacheEntry::find(std::string_view name) {
  if (has_body_ && name == body_name) return this;
  if (!named_) return nullptr;
  const auto found = named_->find(name);
  return found == named_->end() ? nullptr : &found->second;
}

std::vector<Slot*> CacheEntry::slots() {
  std::vector<Slot*> all;
  if (has_body_) all.push_back(static_cast<Slot*>(this));
  if (!named_) return all;
  for (auto& [name, slot] : *named_) all.push_back(&slot);
  return all;
}

Slot& CacheEntry::add(std::string_view name, Component component) {
  if (const auto* body = component.content.bytes();
      body && name == body_name && component.share == 1) {
    body_ = *body;
    has_body_ = true;
    return *this;
  }
  if (!named_) named_ = std::make_unique<decltype(named_)::element_type>();
  auto& [stored_name, slot] = *named_->try_emplace(std::string(name)).first;
  slot.is_named = true;
  slot.content = std::move(component.content);
  slot.fetch_cost = component.cost;
  slot.entry = this;
  slot.name = &stored_name;
  return slot;
}

Content CacheEntry::remove(Slot& slot) {
  if (!slot.is_named) {
    has_body_ = false;
    return std::exchange(body_, Bytes());
  }
  const auto node = named_->extract(*static_cast<NamedSlot&>(slot).name);
  if (named_->empty()) named_.reset();
  return std::move(node.mapped().content);
}

Component CacheEntry::component_in(const Slot& slot) {
  if (!slot.is_named)
    return {.content = static_cast<const CacheEntry&>(slot).body_,
            .cost = slot.cost,
            .topic = slot.topic};
  const auto& named = static_cast<const NamedSlot&>(slot);
  return {.content = named.content, .cost = named.fetch_cost, .topic = slot.topic};
}

EntryTable::~EntryTable() {
  for_buckets(0, SIZE_MAX, [](CacheEntry& entry) { CacheEntry::Deleter()(&entry); });
}

CacheEntry& EntryTable::insert(CacheEntry::Owner entry) {
  if (size_ == 2 * buckets_.size()) {
    for (auto* moved : std::exchange(buckets_, std::vector<CacheEntry*>(2 * buckets_.size()))) {
      while (moved) link(*std::exchange(moved, moved->next_));
    }
  }
  ++size_;
  link(*entry);
  return *entry.release();
}

CacheEntry::Owner EntryTable::extract(CacheEntry& entry) {
  auto** place = &buckets_[bucket_of(hash_of(entry.key()))];
  while (*place != &entry) place = &(*place)->next_;
  *place = entry.next_;
  --size_;
  return CacheEntry::Owner(&entry);
}

void EntryTable::link(CacheEntry& entry) {
  const auto hash = hash_of(entry.key());
  entry.hash_bits_ = bits_of(hash);
  entry.next_ = std::exchange(buckets_[bucket_of(hash)], &entry);
}

}  // namespace structcache::core
