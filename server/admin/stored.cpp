#include "server/admin/stored.hpp"

#include <ranges>

#include "core/answers/query_split.hpp"
#include "core/engine/component_label.hpp"
#include "server/net/clock.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t max_described_components = 100;
constexpr std::size_t max_stored_redirects = 10;

std::optional<core::Listed> newest_at(core::Store& store, const core::Url& url) {
  std::optional<core::Listed> newest;
  for (const auto& key : {core::CacheKey(url.text()), core::CacheKey::shielded(url.text())}) {
    for (auto& listed : store.inspect(key)) {
      if (!newest || listed.version->id > newest->version->id) newest = std::move(listed);
    }
  }
  return newest;
}

std::int64_t whole_seconds(core::Duration time) {
  return std::chrono::floor<std::chrono::seconds>(time).count();
}

}  // namespace

core::Url document_url_of(const core::Url& url) {
  const auto split = core::split_query(url.target());
  return split ? url.with_target(split->source) : url;
}

std::optional<core::Listed> find_stored(core::Store& store, core::Url url) {
  for (std::size_t redirects = 0; redirects <= max_stored_redirects; ++redirects) {
    auto stored = newest_at(store, url);
    if (!stored || !core::is_redirect(stored->version->head.status)) return stored;
    auto next = url.resolve(stored->version->head.fields.get("Location").value_or(""));
    if (!next) break;
    url = std::move(*next);
  }
  return std::nullopt;
}

ApiJson describe_stored(const core::Listed& stored) {
  const auto& version = *stored.version;
  const auto named_by_key = core::label_key(stored.key);
  std::size_t bytes = 0;
  auto components = ApiJson::array();
  // Backwards, as the names of answers sort first and there may be too many of those.
  for (const auto& component : std::views::reverse(stored.components)) {
    bytes += component.size;
    if (components.size() == max_described_components) continue;
    const auto label = named_by_key.kind.empty()
                           ? core::label_component(component.name, component.content)
                           : named_by_key;
    components.push_back({{"kind", label.kind}, {"bytes", component.size}});
    if (!label.query.empty()) components.back()["query"] = label.query;
  }
  const auto now = wall_time();
  return {{"url", stored.key.view().url()},
          {"is_shielded", stored.key.view().is_shielded()},
          {"status", version.head.status},
          {"content_type", version.head.fields.get("Content-Type").value_or("")},
          {"content_bytes", version.content_size},
          {"age", whole_seconds(version.freshness.age(now))},
          {"ttl", whole_seconds(version.freshness.time_to_live(now))},
          {"bytes", bytes},
          {"piece_count", stored.components.size()},
          {"pieces", std::move(components)}};
}

}  // namespace structcache::server
