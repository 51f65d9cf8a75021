#include "server/api/api_state.hpp"

#include <array>

#include <nlohmann/json.hpp>

namespace structcache::server {
namespace {

struct SpecFile {
  std::string_view name;
  std::string_view text;
};

constexpr auto spec_files = std::to_array<SpecFile>({
#include "api_spec.inc"
});

// The description, with this proxy's prefix and its way of telling callers apart.
core::Bytes openapi_under(const config::Settings& settings) {
  auto spec = CallJson::parse(spec_files.front().text);
  spec["info"]["version"] = STRUCTCACHE_VERSION;
  spec["servers"][0]["url"] = settings.api_prefix();
  auto& security = spec["security"] = CallJson::array();
  const auto allow = [&](const char* scheme) {
    security.push_back(CallJson::object({{scheme, CallJson::array()}}));
  };
  if (settings.api.needs_keys()) {
    for (const auto* scheme : {"bearer", "keyHeader", "keyParameter"}) allow(scheme);
  } else if (!settings.access.users_file.empty()) {
    allow("password");
  }
  return core::Bytes(spec.dump());
}

}  // namespace

ApiState::ApiState(const config::Settings& settings, const ApiState* earlier)
    : prefix(settings.api_prefix()),
      site(settings.origin ? core::Url::parse(settings.origin->text()) : std::nullopt),
      views(settings, site),
      keys(settings.api.needs_keys()
               ? std::make_unique<const Keys>(settings, earlier ? earlier->keys.get() : nullptr)
               : nullptr),
      openapi(openapi_under(settings)) {}

}  // namespace structcache::server
