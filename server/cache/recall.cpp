#include "server/cache/recall.hpp"

namespace structcache::server {
namespace {

// Anything larger is sent from its file.
constexpr std::size_t max_recalled_object = 16 << 20;

// The queries for one document share its load, and so also its parse.
Task<std::optional<DiskEntry>> load_for(SharedCache& cache, const Request& request,
                                        const Need& need) {
  const auto& settings = cache.settings;
  const auto max_bytes = need.whole_document
                             ? settings.xml.max_size
                             : std::min(settings.cache.size / 2, max_recalled_object);
  auto loading =
      cache.disk->load(request.key(), request.fields, cache.store.next_version_id(), max_bytes);
  if (!need.whole_document) co_return co_await loading;
  auto shared = cache.document_loads.run(request.key(), std::move(loading));
  auto entry = co_await shared;
  if (entry && (entry->stream || !entry->version->variant.matches(request.fields))) entry.reset();
  co_return entry;
}

}  // namespace

Task<std::optional<Recalled>> recall(SharedCache& cache, const Request& request, const Need& need) {
  const auto& key = request.key();
  auto entry = co_await load_for(cache, request, need);
  if (!entry || !cache.store.is_current(key, entry->version->id)) co_return std::nullopt;

  auto in_memory = cache.store.find(key, request.fields, need.pieces);
  if (in_memory.held) co_return Recalled{std::move(*in_memory.held)};
  // Memory may have other pieces of the entry. If they are of other content, that is the newer.
  if (in_memory.sibling && in_memory.sibling->variant.matches(request.fields)) {
    if (in_memory.sibling->digest != entry->version->digest) co_return std::nullopt;
    entry->version = in_memory.sibling;
  }

  const core::Piece body{entry->body, entry->cost};
  if (!entry->stream)
    cache.insert(key, entry->version,
                 need.body_is_filler ? core::filler(entry->body, entry->cost) : body, 1);
  co_return Recalled{{entry->version, body}, std::move(entry->stream)};
}

}  // namespace structcache::server
