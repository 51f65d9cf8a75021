#include "server/disk/edits.hpp"

#include "server/disk/stored_body.hpp"

namespace structcache::server::disk_tier {
namespace {

constexpr std::size_t max_variants_on_disk = 32;

// Validators prove nothing here: some origins send new content under the old ETag.
bool has_content_of(const core::Version& stored, const core::Version& version) {
  return version.digest == stored.digest || (stored.id != 0 && version.id == stored.id);
}

}  // namespace

bool clear_way_for(Catalog& catalog, const Entry& coming) {
  if (!catalog.may_have(coming.key)) return true;
  auto entries = catalog.find(coming.key);
  const auto is_rival = [&](const Entry& entry) {
    return entry.version.variant.overlaps(coming.version.variant);
  };
  const auto is_later_rival = [&](const Entry& entry) {
    return is_rival(entry) && entry.version.id > coming.version.id;
  };
  if (std::ranges::any_of(entries, is_later_rival)) return false;
  for (const auto& entry : entries) {
    if (is_rival(entry)) catalog.remove(entry.id);
  }
  std::erase_if(entries, is_rival);
  if (entries.size() >= max_variants_on_disk) catalog.remove(entries.back().id);
  return true;
}

void keep_whole(Catalog& catalog, const Entry& coming, std::string_view body) {
  if (!clear_way_for(catalog, coming) || body.size() > catalog.room()) return;
  StoredBody stored(catalog);
  for (std::size_t at = 0; at < body.size(); at += block_size) {
    if (!stored.write_block(at / block_size, body.substr(at, block_size))) return;
  }
  stored.enter(coming, body.size());
}

void refresh_variant(Catalog& catalog, std::string_view key, const core::Version& version) {
  for (auto& entry : catalog.find(key)) {
    auto& stored = entry.version;
    if (stored.variant != version.variant || !has_content_of(stored, version)) continue;
    stored.head = version.head;
    stored.freshness = version.freshness;
    stored.address = version.address;
    catalog.update_version(entry);
  }
}

void remove_variants(Catalog& catalog, std::string_view key, const core::Fields& request) {
  bool has_removed = false;
  for (const auto& entry : catalog.find(key)) {
    if (!entry.version.variant.matches(request)) continue;
    catalog.remove(entry.id);
    has_removed = true;
  }
  if (has_removed) catalog.commit();
}

}  // namespace structcache::server::disk_tier
