#include "server/admin/guard.hpp"

#include <array>

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include "core/http/url.hpp"
#include "server/access/reach.hpp"
#include "server/http/problem.hpp"
#include "server/net/resolver.hpp"

namespace structcache::server {
namespace {

bool is_admin_host(std::string_view host, const config::Settings& settings, bool needs_token) {
  const auto is_named = [host](std::string_view name) { return core::iequals(name, host); };
  if (std::ranges::any_of(settings.access.admin_hosts, is_named)) return true;
  const auto addresses = addresses_without_lookup(host);
  if (addresses.empty()) return settings.admin && is_named(settings.admin->host);
  return needs_token || reach_of(addresses.front()) == Reach::loopback;
}

// Something in front of the listener may have added TLS.
bool is_own_origin(std::string_view origin, const std::string& host_field) {
  return std::ranges::any_of(std::array{"http://", "https://"}, [&](const char* scheme) {
    const auto own = core::Url::parse(scheme + host_field);
    return own && own->origin() == origin;
  });
}

auto token_digest(std::string_view text) {
  std::array<unsigned char, SHA256_DIGEST_LENGTH> digest{};
  SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), digest.data());
  return digest;
}

}  // namespace

void check_admin_caller(const core::Fields& request, const config::Settings& settings,
                        bool needs_token) {
  const auto host_field = request.joined("Host");
  const auto own = core::Url::parse("http://" + host_field);
  if (!own || own->target() != "/" || !is_admin_host(own->host(), settings, needs_token)) {
    throw Problem(problems::denied,
                  "Ask the admin listener under a loopback address or localhost, or add this host "
                  "name to access.admin_hosts.");
  }
  if (request.has("Origin") && !is_own_origin(request.joined("Origin"), host_field)) {
    throw Problem(problems::denied, "The admin listener takes no requests from other web pages.");
  }
}

// Digests are compared, so that not even the token's length shows.
bool carries_token(const core::Fields& request, std::string_view token) {
  const auto [scheme, given] = core::cut(request.get("Authorization").value_or(""), ' ');
  const auto theirs = token_digest(given);
  const auto ours = token_digest(token);
  return CRYPTO_memcmp(theirs.data(), ours.data(), ours.size()) == 0 &&
         core::iequals(scheme, "Bearer");
}

}  // namespace structcache::server
