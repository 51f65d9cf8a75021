#pragma once

#include <span>
#include <string>

#include "core/demand/demand.hpp"

namespace structcache::server {

constexpr std::size_t max_bloom_objects = 200'000;

// A Bloom filter that errs for at most about one absent object in a hundred. It has a bounded size,
// so of very many objects it takes only the first.
std::string bloom_filter_of(std::span<const core::ObjectKey> objects);
std::string empty_bloom_filter(std::size_t objects);
void add_to_bloom_filter(std::string& filter, core::ObjectKey object);
bool is_in_bloom_filter(std::string_view filter, core::ObjectKey object);

}  // namespace structcache::server
