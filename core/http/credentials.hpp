#pragma once

#include <string>
#include <string_view>

#include "core/http/fields.hpp"
#include "core/http/url.hpp"

namespace structcache::core {

// A key can go under any name. So every request field may hold one, but for those that are known
// to say only what is wanted, or how the request has come.
bool may_hold_credentials(std::string_view field_name);

// The lines of a request that may tell its user from another.
std::string credentials_of(const Fields& request);

// Whether what was meant for `from` may follow a redirect to `to`: within one origin, or from http
// to https on one host.
bool keeps_credentials(const Url& from, const Url& to);

}  // namespace structcache::core
