#include "core/eviction/policy.hpp"

#include <array>
#include <stdexcept>
#include <string>

#include "core/eviction/gdfs.hpp"
#include "core/eviction/gds.hpp"
#include "core/eviction/lfu.hpp"
#include "core/eviction/lru.hpp"

namespace structcache::core {

std::span<const std::string_view> policy_names() {
  static constexpr std::array<std::string_view, 4> names = {"gdfs", "gds", "lru", "lfu"};
  return names;
}

std::unique_ptr<EvictionPolicy> make_policy(std::string_view name) {
  if (name == "gdfs") return std::make_unique<Gdfs>();
  if (name == "gds") return std::make_unique<Gds>();
  if (name == "lru") return std::make_unique<Lru>();
  if (name == "lfu") return std::make_unique<Lfu>();
  throw std::invalid_argument("unknown eviction policy \"" + std::string(name) + "\"");
}

}  // namespace structcache::core
