#include "server/cache/collect.hpp"

namespace structcache::server {
namespace {

// When every client has left, this much more is still worth fetching for the next.
constexpr std::size_t max_unread_bytes = 4 << 20;

Task<Download::State> fill(Collection& collection) {
  auto& download = *collection.download;
  const auto length = collection.source->length();
  std::uint64_t size = 0;
  while (true) {
    const auto bytes = co_await collection.source->next();
    if (bytes.empty()) co_return Download::State::complete;
    size += bytes.size();
    if (!download.append(bytes)) co_return Download::State::outgrown;

    const bool is_nearly_done = (length ? *length - size : size) <= max_unread_bytes;
    if (!(collection.version && is_nearly_done) && download.abandon_if_unread()) {
      co_return Download::State::abandoned;
    }
  }
}

void store_body(SharedCache& cache, const Collection& collection) {
  const auto body = collection.download->seal();
  if (!collection.version) return;
  const auto cost =
      core::miss_cost(cache.cost_model, {body.size(), collection.since_request.elapsed()});
  const auto& key = collection.url;
  const auto& version = collection.version;
  const auto& advice = collection.advice;
  if (core::url_of_key(key) == key) {
    cache.store.supersede(key, collection.request, version, body.view());
    if (cache.placer != nullptr && version->variant == core::Variant())
      cache.store.supersede_document(key, version->id, version->digest);
    if (cache.disk && advice.keeps_on_disk) cache.disk->keep(key, version, body, cost);
    if (cache.disk && !advice.keeps_on_disk) cache.disk->supersede(key, collection.request);
  } else {
    cache.store.supersede(key, collection.request, version->id);
  }
  if (!advice.keeps_in_memory && !collection.is_filler) return;
  if (cache.insert(key, version,
                   collection.is_filler ? core::filler(body, cost) : core::Piece{body, cost},
                   advice.miss_cost)) {
    collection.download->release_memory();
  }
}

}  // namespace

Task<> collect(SharedCache& cache, Collection collection) {
  auto state = Download::State::cut;
  std::exception_ptr error;
  try {
    const auto filled = co_await fill(collection);
    if (filled == Download::State::complete) store_body(cache, collection);
    state = filled;
  } catch (const std::exception&) {
    error = std::current_exception();
  }
  if (collection.version && state != Download::State::complete) {
    cache.supersede(collection.url, collection.request, collection.version->id);
  }
  if (const auto rest = collection.rest.lock(); rest && state == Download::State::outgrown) {
    *rest = std::move(collection.source);
  }
  collection.source.reset();
  collection.lead.reset();
  collection.download->end(state, error);
}

}  // namespace structcache::server
