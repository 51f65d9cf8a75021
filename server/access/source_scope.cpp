#include "server/access/source_scope.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <xxhash.h>

#include "core/http/syntax.hpp"

namespace structcache::server {
namespace {

// Servers differ in how often they decode a path, in whether a backslash parts it, and in what they
// ignore after two dots. Some take overlong UTF-8, or `%u002e`, for a dot or a slash.
bool may_climb(std::string_view written) {
  constexpr int most_decodings = 4;
  std::string path(written);
  for (int round = 0; path.find('%') != std::string::npos; ++round) {
    auto decoded = core::percent_decode(path);
    if (decoded.size() == path.size()) break;
    if (round == most_decodings) return true;
    path = std::move(decoded);
  }
  std::ranges::replace(path, '\\', '/');
  const auto has = [&](std::string_view part) { return path.find(part) != std::string::npos; };
  const auto is_odd = [](unsigned char c) { return c < ' ' || c == 0xC0 || c == 0xC1; };
  return has("/..") || has("%u") || has("%U") || has("\xE0\x80") || has("\xEF\xBC\x8E") ||
         std::ranges::any_of(path, is_odd);
}

}  // namespace

SourceScope::SourceScope(std::vector<config::UrlPattern> patterns)
    : patterns_(std::move(patterns)) {
  const auto all = fmt::to_string(fmt::join(texts(), " "));
  const auto hash = XXH3_128bits(all.data(), all.size());
  digest_ = fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

std::vector<std::string> SourceScope::texts() const {
  std::vector<std::string> texts(patterns_.size());
  std::ranges::transform(patterns_, texts.begin(), &config::UrlPattern::text);
  return texts;
}

std::shared_ptr<const SourceScope> SourceScope::of_texts(const std::vector<std::string>& texts) {
  if (texts.empty()) return nullptr;
  std::vector<config::UrlPattern> patterns(texts.size());
  std::ranges::transform(texts, patterns.begin(), &config::UrlPattern::parse);
  return std::make_shared<const SourceScope>(std::move(patterns));
}

bool SourceScope::covers(const core::Url& url) const {
  const std::string_view whole = url.text();
  const auto bare = whole.substr(0, whole.find_first_of("?#"));
  return std::ranges::any_of(patterns_, [&](const config::UrlPattern& pattern) {
    if (!pattern.matches(whole)) return false;
    if (pattern.covers_all_paths()) return true;
    // A `*` must not let the query, or a fragment, stand in for a part of the path.
    const std::string_view wanted = pattern.target();
    return config::matches_wildcards(wanted.substr(0, wanted.find('?')),
                                     bare.substr(url.origin().size())) &&
           !may_climb(bare.substr(url.origin().size()));
  });
}

}  // namespace structcache::server
