#include "core/store/family.hpp"

namespace structcache::core {

void Family::Deleter::operator()(Family* family) const {
  family->~Family();
  ::operator delete(family);
}

Family::Owner Family::make(std::string_view key, VersionHandle version) {
  auto* memory = static_cast<char*>(::operator new(sizeof(Family) + key.size()));
  key.copy(memory + sizeof(Family), key.size());
  Owner family(new (memory) Family());
  family->key_size_ = static_cast<std::uint32_t>(key.size());
  family->version = std::move(version);
  return family;
}

Slot* Family::find(std::string_view name) {
  if (has_body_ && name == body_name) return this;
  if (!named_) return nullptr;
  const auto found = named_->find(name);
  return found == named_->end() ? nullptr : &found->second;
}

std::vector<Slot*> Family::slots() {
  std::vector<Slot*> all;
  if (has_body_) all.push_back(static_cast<Slot*>(this));
  if (!named_) return all;
  for (auto& [name, slot] : *named_) all.push_back(&slot);
  return all;
}

Slot& Family::add(std::string_view name, Piece piece) {
  if (auto* body = std::get_if<Bytes>(&piece.content);
      body && name == body_name && piece.share == 1) {
    body_ = std::move(*body);
    has_body_ = true;
    return *this;
  }
  if (!named_) named_ = std::make_unique<decltype(named_)::element_type>();
  auto& [stored_name, slot] = *named_->try_emplace(std::string(name)).first;
  slot.is_named = true;
  slot.content = std::move(piece.content);
  slot.fetch_cost = piece.cost;
  slot.family = this;
  slot.name = &stored_name;
  return slot;
}

Content Family::remove(Slot& slot) {
  if (!slot.is_named) {
    has_body_ = false;
    return std::exchange(body_, {});
  }
  const auto node = named_->extract(*static_cast<NamedSlot&>(slot).name);
  if (named_->empty()) named_.reset();
  return std::move(node.mapped().content);
}

Piece Family::piece_in(const Slot& slot) {
  if (!slot.is_named)
    return {
        .content = static_cast<const Family&>(slot).body_, .cost = slot.cost, .topic = slot.topic};
  const auto& named = static_cast<const NamedSlot&>(slot);
  return {.content = named.content, .cost = named.fetch_cost, .topic = slot.topic};
}

FamilyTable::~FamilyTable() {
  for_each([](Family& family) { Family::Deleter()(&family); });
}

Family& FamilyTable::insert(Family::Owner family) {
  if (size_ == 2 * buckets_.size()) {
    for (auto* moved : std::exchange(buckets_, std::vector<Family*>(2 * buckets_.size()))) {
      while (moved) link(*std::exchange(moved, moved->next_));
    }
  }
  ++size_;
  link(*family);
  return *family.release();
}

Family::Owner FamilyTable::extract(Family& family) {
  auto** place = &buckets_[bucket_of(hash_of(family.key()))];
  while (*place != &family) place = &(*place)->next_;
  *place = family.next_;
  --size_;
  return Family::Owner(&family);
}

void FamilyTable::link(Family& family) {
  const auto hash = hash_of(family.key());
  family.hash_bits_ = bits_of(hash);
  family.next_ = std::exchange(buckets_[bucket_of(hash)], &family);
}

}  // namespace structcache::core
