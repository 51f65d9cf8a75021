#include "server/cluster/protocol/bloom.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace structcache::server {
namespace {

constexpr std::size_t bloom_bits_per_object = 10;
constexpr std::size_t min_bloom_bytes = 32;

// A key is a hash already.
std::array<std::size_t, 7> bloom_bits(core::ObjectKey object, std::size_t bytes) {
  std::array<std::size_t, 7> bits{};
  const auto step = std::rotl(object, 32) | 1;
  for (auto& bit : bits) {
    bit = object % (bytes * 8);
    object += step;
  }
  return bits;
}

}  // namespace

std::string bloom_filter_of(std::span<const core::ObjectKey> objects) {
  objects = objects.first(std::min(objects.size(), max_bloom_objects));
  auto filter = empty_bloom_filter(objects.size());
  for (const auto object : objects) add_to_bloom_filter(filter, object);
  return filter;
}

std::string empty_bloom_filter(std::size_t objects) {
  // An error sends a query past the document's holder, and a small filter is cheaply made exact.
  const auto extra_bytes = std::min<std::size_t>(2 * objects, 2048);
  std::string filter(min_bloom_bytes + extra_bytes + objects * bloom_bits_per_object / 8, '\0');
  return filter;
}

void add_to_bloom_filter(std::string& filter, core::ObjectKey object) {
  if (filter.empty()) return;
  for (const auto bit : bloom_bits(object, filter.size()))
    filter[bit / 8] = static_cast<char>(filter[bit / 8] | 1 << bit % 8);
}

bool is_in_bloom_filter(std::string_view filter, core::ObjectKey object) {
  return !filter.empty() && std::ranges::all_of(bloom_bits(object, filter.size()), [&](auto bit) {
    return (filter[bit / 8] & 1 << bit % 8) != 0;
  });
}

}  // namespace structcache::server
