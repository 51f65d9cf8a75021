#include "server/cache/shared_cache.hpp"

namespace structcache::server {

struct SharedCache::Contents {
  explicit Contents(const config::Settings& settings)
      : engine(core::make_engine(settings.cache.xml_policy, settings.cache.object_policy,
                                 settings.cache.size)),
        work_memory(settings.limits.work_memory),
        flights(engine->store()),
        disk(settings.cache.dir.empty()
                 ? nullptr
                 : std::make_unique<Disk>(settings.cache.dir, settings.cache.disk_size,
                                          engine->store())) {}

  const std::unique_ptr<core::Engine> engine;
  Allowance work_memory;
  Flights flights;
  const std::unique_ptr<Disk> disk;
};

SharedCache::SharedCache(const config::Settings& all_settings, const SharedCache* earlier)
    : contents_(earlier ? earlier->contents_ : std::make_shared<Contents>(all_settings)),
      settings(all_settings),
      cost_model(core::cost_model_named(settings.cache.cost_model)),
      engine(contents_->engine),
      store(engine->store()),
      work_memory(contents_->work_memory),
      flights(contents_->flights),
      disk(contents_->disk.get()) {}

bool SharedCache::insert(std::string_view key, const core::VersionHandle& version, core::Piece body,
                         double miss_cost) {
  if (placer && body.lane == core::Lane::objects)
    return placer->insert(key, version, std::move(body), miss_cost);
  return store.insert(key, version, core::body_name, std::move(body));
}

void SharedCache::apply_budgets() {
  store.resize(settings.cache.size);
  if (disk) disk->resize(settings.cache.disk_size);
}

void SharedCache::supersede(std::string_view key, const core::Fields& request, core::VersionId id) {
  store.supersede(key, request, id);
  if (disk) disk->supersede(key, request);
}

void SharedCache::refresh(std::string_view key, const core::VersionHandle& version) {
  store.refresh(key, version);
  if (disk) disk->refresh(key, version);
}

// The store goes first, as that keeps fetches under way from reaching the disk. It also goes last,
// as a look-up may have brought the entry back in between.
std::size_t SharedCache::drop(const core::Purge& purge) {
  const auto entries = store.purge(purge);
  if (!disk) return entries;
  disk->drop(purge);
  return entries + store.purge(purge);
}

Task<std::size_t> SharedCache::purge(core::Purge purge) {
  const auto in_memory = store.purge(purge);
  if (!disk) co_return in_memory;
  const auto on_disk = co_await disk->purge(purge);
  store.purge(purge);
  co_return std::max(in_memory, on_disk);
}

}  // namespace structcache::server
