#include "core/bytes.hpp"

namespace structcache::core {

struct Bytes::Borrower : Keeper {
  std::shared_ptr<const void> owner;
};

Bytes::Bytes(std::string text) {
  constexpr std::size_t largest_worth_copying = 16 << 10;
  if (text.size() <= largest_worth_copying) {
    auto [copy, room] = blank(text.size());
    text.copy(room, text.size());
    *this = std::move(copy);
  } else {
    text.shrink_to_fit();
    const auto owner = std::make_shared<const std::string>(std::move(text));
    *this = {owner, *owner};
  }
}

std::pair<Bytes, char*> Bytes::blank(std::size_t size) {
  if (size > PTRDIFF_MAX) throw std::bad_alloc();
  auto* memory = static_cast<char*>(::operator new(sizeof(Keeper) + size));
  auto* room = memory + sizeof(Keeper);
  Bytes bytes;
  bytes.keeper_ = new (memory) Keeper();
  bytes.view_ = {room, size};
  return {std::move(bytes), room};
}

Bytes::Keeper* Bytes::keeper_of(std::shared_ptr<const void> owner) {
  return new Borrower{{.is_borrower = true}, std::move(owner)};
}

void Bytes::Keeper::destroy() {
  if (is_borrower) {
    delete static_cast<Borrower*>(this);
  } else {
    ::operator delete(this);
  }
}

}  // namespace structcache::core
