#pragma once

#include <string_view>

#include "config/settings.hpp"
#include "core/http/fields.hpp"

// Who may use the admin listener.

namespace structcache::server {

// Throws a Problem if a web page could have sent the request, whether across origins or under a
// name of its own that leads here.
void check_admin_caller(const core::Fields& request, const config::Settings& settings,
                        bool needs_token);

// Takes the same time wherever the two differ.
bool carries_token(const core::Fields& request, std::string_view token);

}  // namespace structcache::server
