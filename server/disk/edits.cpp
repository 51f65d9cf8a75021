#include "server/disk/edits.hpp"

#include "server/disk/stored_body.hpp"

namespace structcache::server::disk_tier {
namespace {

constexpr std::size_t max_variants_on_disk = 32;

// Validators prove nothing here: some origins send new content under the old ETag.
bool has_content_of(const core::Version& stored, const core::Version& version) {
  return version.digest == stored.digest || (stored.id != 0 && version.id == stored.id);
}

bool is_same_response(const Entry& entry, const core::Version& version) {
  return entry.version.variant == version.variant && has_content_of(entry.version, version);
}

void take_head(Catalog& catalog, Entry entry, const core::Version& version) {
  entry.version.head = version.head;
  entry.version.freshness = version.freshness;
  entry.version.address = version.address;
  catalog.update_version(entry);
}

// The newest first among those of each key.
std::vector<Entry> entries_and_companions(Catalog& catalog, std::string_view key) {
  auto entries = catalog.find(key);
  std::ranges::move(catalog.find(companion_key(key)), std::back_inserter(entries));
  return entries;
}

}  // namespace

bool clear_way_for(Catalog& catalog, const Entry& coming) {
  if (!catalog.may_have(coming.key)) return true;
  auto entries = entries_and_companions(catalog, coming.key);
  const auto is_companion = [&](const Entry& entry) {
    return entry.key != coming.key && is_same_response(entry, coming.version);
  };
  const auto is_rival = [&](const Entry& entry) {
    return entry.version.variant.overlaps(coming.version.variant) && !is_companion(entry);
  };
  const auto prevails = [&](const Entry& entry) {
    if (!is_rival(entry)) return false;
    return entry.key == coming.key ? entry.version.id > coming.version.id
                                   : !is_key_of_pages(entry.key);
  };
  if (std::ranges::any_of(entries, prevails)) return false;
  for (const auto& entry : entries) {
    if (is_rival(entry)) catalog.remove(entry.id);
    if (is_companion(entry) && is_key_of_pages(entry.key))
      take_head(catalog, entry, coming.version);
  }
  std::erase_if(entries,
                [&](const Entry& entry) { return entry.key != coming.key || is_rival(entry); });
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

void keep_pages(Catalog& catalog, const Entry& coming, const ComingPages& pages) {
  // They are compressed already, and so any of their bytes can be read alone.
  StoredBody stored(catalog, Packing::never);
  auto block = PageFile::preamble(pages.reading, coming.version);
  std::uint64_t length = 0;
  const auto write_block = [&] {
    stored.write_block(length / block_size, block);
    length += block.size();
    block.clear();
  };
  pages.write([&](std::string_view bytes) {
    while (!bytes.empty()) {
      const auto piece = bytes.substr(0, block_size - block.size());
      block += piece;
      bytes.remove_prefix(piece.size());
      if (block.size() == block_size) write_block();
    }
  });
  if (!block.empty()) write_block();
  stored.enter(coming, length);
}

void refresh_variant(Catalog& catalog, std::string_view key, const core::Version& version) {
  for (const auto& entry : entries_and_companions(catalog, key)) {
    if (is_same_response(entry, version)) take_head(catalog, entry, version);
  }
}

void remove_variants(Catalog& catalog, std::string_view key, const core::Fields& request,
                     const core::Version* successor) {
  bool has_removed = false;
  for (const auto& entry : entries_and_companions(catalog, key)) {
    if (!entry.version.variant.matches(request)) continue;
    if (successor != nullptr && entry.key != key && is_same_response(entry, *successor)) {
      take_head(catalog, entry, *successor);
    } else {
      catalog.remove(entry.id);
      has_removed = true;
    }
  }
  if (has_removed) catalog.commit();
}

std::optional<Entry> find_pages(Catalog& catalog, std::string_view key,
                                const core::Fields& request) {
  const auto first_match = [&](std::string_view its_key) -> std::optional<Entry> {
    for (auto& entry : catalog.find(its_key)) {
      if (entry.version.variant.matches(request)) return std::move(entry);
    }
    return std::nullopt;
  };
  auto pages = first_match(companion_key(key));
  const auto body = pages ? first_match(key) : std::nullopt;
  if (!body) return pages;
  // A release that knows no pages leaves them behind when it replaces or validates the body.
  if (!is_same_response(*pages, body->version)) return std::nullopt;
  if (body->version.freshness.received > pages->version.freshness.received)
    pages->version = body->version;
  return pages;
}

}  // namespace structcache::server::disk_tier
