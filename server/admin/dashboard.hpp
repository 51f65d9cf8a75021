#pragma once

#include <optional>
#include <string_view>

#include "server/http/reply.hpp"

namespace structcache::server {

// The file of server/admin/dashboard/ at this path, such as `/index.html`. All are in the binary.
std::optional<Reply> dashboard_file(std::string_view path);

}  // namespace structcache::server
