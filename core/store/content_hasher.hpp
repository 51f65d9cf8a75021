#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

#include "core/http/message.hpp"

struct XXH3_state_s;

namespace structcache::core {

// Makes a version's digest from its content as that arrives, and from the fields that decide how
// the content is read. A digest is odd.
class ContentHasher {
 public:
  explicit ContentHasher(const ResponseHead& head);

  void add(std::string_view bytes);
  std::uint64_t digest() const;

 private:
  std::shared_ptr<XXH3_state_s> state_;
};

}  // namespace structcache::core
