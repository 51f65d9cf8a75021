#pragma once

#include "core/bytes.hpp"
#include "server/api/keys.hpp"
#include "server/api/views.hpp"

namespace structcache::server {

// What follows from the settings under `api`, for all loops.
struct ApiState {
  // Keys keep the counts that they had in `earlier`. Throws config::Error.
  explicit ApiState(const config::Settings& settings, const ApiState* earlier = nullptr);

  const std::string prefix;  // empty if the routes are off
  const std::optional<core::Url> site;
  const Views views;
  const std::unique_ptr<const Keys> keys;  // null if none is needed
  const core::Bytes openapi;
};

}  // namespace structcache::server
