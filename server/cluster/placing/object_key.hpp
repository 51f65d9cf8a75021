#pragma once

#include "core/demand/demand.hpp"
#include "core/http/fields.hpp"
#include "core/store/key.hpp"

namespace structcache::server {

using core::ObjectKey;

// The same on every node.
ObjectKey object_key(core::KeyView cache_key);
// That of a document's pages, which are placed apart from its body.
ObjectKey pages_key(core::KeyView document);
// What an entry takes of a node's room, with its place in the policy's books.
std::size_t footprint(core::KeyView key, const core::Fields& head, std::size_t body_size);

}  // namespace structcache::server
