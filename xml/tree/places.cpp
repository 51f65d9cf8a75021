#include "xml/tree/places.hpp"

#include "xml/heap_size.hpp"

namespace structcache::xml {

std::size_t Places::add(Node node, Place place) {
  const auto number = places_.size();
  if (number == 1) origin_ = node.position();
  const auto offset = node.position() - origin_;
  while (number > 0 && first_in_block_.size() <= offset / block_bytes) {
    first_in_block_.push_back(static_cast<std::uint32_t>(number));
  }
  offsets_in_block_.push_back(static_cast<std::uint8_t>(offset % block_bytes));
  places_.push_back(place);
  return number;
}

void Places::shrink_to_fit() {
  places_.shrink_to_fit();
  offsets_in_block_.shrink_to_fit();
  first_in_block_.shrink_to_fit();
}

std::size_t Places::memory_bytes() const {
  return heap_size(places_) + heap_size(offsets_in_block_) + heap_size(first_in_block_);
}

}  // namespace structcache::xml
