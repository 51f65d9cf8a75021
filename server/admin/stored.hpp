#pragma once

#include <optional>

#include "core/http/url.hpp"
#include "core/store/store.hpp"
#include "server/admin/json.hpp"

// Looks into the store without counting hits.

namespace structcache::server {

// The URL without its XPath, if it has one.
core::Url document_url_of(const core::Url& url);

// The newest version at `url`, or where the stored redirects from there lead.
std::optional<core::Listed> find_stored(core::Store& store, core::Url url);

// A member of `entries`.
ApiJson describe_stored(const core::Listed& stored);

}  // namespace structcache::server
