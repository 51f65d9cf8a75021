#include "server/api/keys.hpp"

#include <array>

#include <fmt/format.h>
#include <openssl/evp.h>
#include <openssl/rand.h>

#include "config/api_rules.hpp"
#include "server/fetch/origin_failure.hpp"
#include "server/report/access_record.hpp"

namespace structcache::server {
namespace {

std::string in_hexadecimal(std::span<const unsigned char> bytes) {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string text(2 * bytes.size(), '\0');
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    text[2 * i] = digits[bytes[i] >> 4];
    text[(2 * i) + 1] = digits[bytes[i] & 15];
  }
  return text;
}

std::optional<std::string_view> key_in_fields(const core::Fields& request) {
  if (const auto key = request.get("X-Api-Key")) return key;
  const auto [scheme, token] = core::cut(request.get("Authorization").value_or(""), ' ');
  return core::iequals(scheme, "Bearer") ? std::optional(token) : std::nullopt;
}

bool has_user_info(const std::string& url) {
  return without_credentials(url) != url;
}

Problem key_refusal(const char* reason) {
  return {problems::unauthorised, reason, {{"WWW-Authenticate", R"(Bearer realm="structcache")"}}};
}

}  // namespace

void Grant::check_view(std::optional<std::string_view> view) const {
  if (views.empty() || (view && std::ranges::count(views, *view) > 0)) return;
  throw Problem(problems::denied,
                fmt::format("This key may ask only for these views: {}.", fmt::join(views, ", ")));
}

void Grant::count_query(core::Duration now) const {
  usage->queries.fetch_add(1, std::memory_order_relaxed);
  if (!limiter) return;
  const auto wait = std::chrono::ceil<core::Duration>(limiter->take(now));
  if (wait == core::Duration::zero()) return;
  usage->limited.fetch_add(1, std::memory_order_relaxed);
  throw Problem(problems::too_many_requests, "This key has asked for more than its `rate` allows.",
                {{"Retry-After", seconds_text(wait)}});
}

Keys::Keys(const config::Settings& settings, const Keys* earlier) {
  std::map<std::string_view, const Grant*> known;
  if (earlier) {
    for (const auto& [digest, grant] : earlier->grants_) known[grant.name] = &grant;
  }
  for (auto& key : config::read_api_keys(settings)) {
    const auto* before = known[key.name];
    known.erase(key.name);
    Grant grant{.name = key.name,
                .views = std::move(key.views),
                .usage = before ? before->usage : std::make_shared<Grant::Usage>()};
    if (!key.sources.empty()) grant.scope = std::make_shared<SourceScope>(std::move(key.sources));
    if (key.rate) {
      const bool is_same =
          before != nullptr && before->limiter && before->limiter->rate() == key.rate;
      grant.limiter = is_same ? before->limiter : std::make_shared<RateLimiter>(*key.rate);
    }
    const auto digest = key.key.empty() ? key.key_sha256 : api_key_digest(key.key);
    if (const auto [other, is_new] = grants_.emplace(digest, std::move(grant)); !is_new) {
      throw config::Error(
          fmt::format("api.keys: {} and {} have the same key", other->second.name, key.name));
    }
  }
}

const Grant& Keys::grant_for(const core::Fields& request,
                             const std::optional<std::string>& parameter) const {
  auto key = key_in_fields(request);
  if (!key) key = parameter;
  if (!key) throw key_refusal("Send a key as `Authorization: Bearer`, `X-Api-Key` or `key=`.");
  const auto found = grants_.find(api_key_digest(*key));
  if (found == grants_.end()) throw key_refusal("That is none of this proxy's keys (api.keys).");
  return found->second;
}

std::string new_api_key() {
  std::array<unsigned char, 20> bytes{};
  if (RAND_bytes(bytes.data(), bytes.size()) != 1)
    throw std::runtime_error("the system has no random numbers to give");
  return "sc_" + in_hexadecimal(bytes);
}

std::string api_key_digest(std::string_view key) {
  // Looking the algorithm up would take longer than using it.
  static const std::unique_ptr<EVP_MD, void (*)(EVP_MD*)> sha256(
      EVP_MD_fetch(nullptr, "SHA256", nullptr), EVP_MD_free);
  std::array<unsigned char, 32> digest{};
  if (EVP_Digest(key.data(), key.size(), digest.data(), nullptr, sha256.get(), nullptr) != 1)
    throw std::runtime_error("cannot hash a key");
  return in_hexadecimal(digest);
}

// Also under a name like `api_key`, or after the wrong separator, since a refusal is logged too.
std::string without_secrets(std::string_view target) {
  std::string logged;
  while (!target.empty()) {
    const auto name = target.substr(0, target.find('='));
    logged += target.substr(0, name.size() + 1);
    if (name.size() == target.size()) break;
    target.remove_prefix(name.size() + 1);
    const auto plain_name = core::to_lower(core::percent_decode(name));
    const auto is_url = plain_name.ends_with("&url") || plain_name.ends_with("?url");
    if (!is_url && !plain_name.ends_with("key")) continue;
    const auto value = target.substr(0, target.find('&'));
    if (is_url && !has_user_info(core::percent_decode(value))) continue;
    logged += "***";
    target.remove_prefix(value.size());
  }
  return logged;
}

}  // namespace structcache::server
