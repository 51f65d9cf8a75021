#pragma once

// What a host's name says by itself.

#include <string_view>
#include <vector>

#include "config/values/address.hpp"

namespace structcache::server {

using Addresses = std::vector<config::Address>;

bool is_in_domain(std::string_view host, std::string_view domain);

// The addresses of `localhost` or of a numeric host, in any spelling that the system reads
// ("127.1", "0x7f000001"); none for other names.
Addresses addresses_without_lookup(std::string_view host);

}  // namespace structcache::server
