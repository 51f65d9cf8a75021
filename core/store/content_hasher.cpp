#include "core/store/content_hasher.hpp"

#include <xxhash.h>

namespace structcache::core {

ContentHasher::ContentHasher(const ResponseHead& head)
    : state_(XXH3_createState(), XXH3_freeState) {
  if (!state_) throw std::bad_alloc();
  const auto labels =
      head.fields.joined("Content-Type") + '\n' + head.fields.joined("Content-Encoding");
  XXH3_64bits_reset_withSeed(state_.get(),
                             XXH3_64bits_withSeed(labels.data(), labels.size(), head.status));
}

void ContentHasher::add(std::string_view bytes) {
  XXH3_64bits_update(state_.get(), bytes.data(), bytes.size());
}

std::uint64_t ContentHasher::digest() const {
  return XXH3_64bits_digest(state_.get()) | 1;
}

}  // namespace structcache::core
