#include "server/disk/tier.hpp"

#include "server/disk/edits.hpp"

namespace structcache::server::disk_tier {
namespace {

constexpr std::size_t disk_worker_count = 4;

// A large document counts as no more in the queue, or it alone would shut all else out.
constexpr std::size_t max_counted_document_bytes = 16 << 20;

core::Purge scope_of_key(std::string_view key) {
  return {std::string(core::KeyView(key).url())};
}

std::size_t bytes_held_for(std::string_view key, const core::Fields& fields) {
  return 2 * key.size() + fields.block().size();
}

}  // namespace

Tier::Tier(const std::filesystem::path& folder, std::uint64_t capacity, core::Store& store)
    : store_(store),
      catalog_(folder, capacity),
      changes_([this] { catalog_.tend(); }),
      readers_(disk_worker_count, 0) {}

// In this order, since an entry is in the catalog before it leaves the queue.
bool Tier::may_have(std::string_view key) const {
  return changes_.has_change_to(scope_of_key(key).text) || catalog_.may_have(key);
}

void Tier::keep(Entry entry, core::Bytes body) {
  const std::scoped_lock lock(mutex_);
  if (!store_.is_current(entry.key, entry.version.id)) {
    push_clearing(entry);
    return;
  }
  const auto key = entry.key;
  const auto bytes = bytes_held_for(key, entry.version.head.fields) + body.size();
  auto apply = [this, entry = std::move(entry), body = std::move(body)] {
    keep_whole(catalog_, entry, body.view());
  };
  if (!push_unless_full(key, bytes, std::move(apply))) ++dropped_writes_;
}

void Tier::keep(Entry entry, ComingPages pages) {
  const auto key = core::KeyView(entry.key).document();
  const std::scoped_lock lock(mutex_);
  if (!store_.is_current(key, entry.version.id) && !store_.holds(key, entry.version.id)) return;
  if (changes_.is_full()) {
    ++dropped_writes_;
    return;
  }
  auto scope = scope_of_key(entry.key);
  const auto bytes = bytes_held_for(entry.key, entry.version.head.fields) +
                     std::min(pages.held_bytes, max_counted_document_bytes);
  auto apply = [this, entry = std::move(entry), pages = std::move(pages)] {
    keep_pages(catalog_, entry, pages);
  };
  changes_.push({std::move(scope), std::move(apply), bytes});
}

void Tier::refresh(std::string_view key, core::Version version) {
  const std::scoped_lock lock(mutex_);
  // A refresh that is lost only costs another validation.
  if (!may_have(key) || changes_.is_full()) return;
  const auto bytes = bytes_held_for(key, version.head.fields);
  auto apply = [this, key = std::string(key), version = std::move(version)] {
    refresh_variant(catalog_, key, version);
  };
  changes_.push({scope_of_key(key), std::move(apply), bytes});
}

void Tier::supersede(std::string_view key, const core::Fields& request,
                     core::VersionHandle successor) {
  const std::scoped_lock lock(mutex_);
  if (!may_have(key)) return;
  push_unless_full(
      key, bytes_held_for(key, request),
      [this, key = std::string(key), request = request, successor = std::move(successor)] {
        remove_variants(catalog_, key, request, successor.get());
      });
}

void Tier::drop(const core::Purge& purge) {
  const std::scoped_lock lock(mutex_);
  push_drop(purge);
}

void Tier::evict(std::string_view key) {
  const std::scoped_lock lock(mutex_);
  if (may_have(key))
    push_unless_full(key, 2 * key.size(), [this, key = std::string(key)] { catalog_.evict(key); });
}

void Tier::purge(const core::Purge& purge, std::function<void(std::size_t)> done) {
  const std::scoped_lock lock(mutex_);
  changes_.push({purge, [this, purge, done = std::move(done)] {
                   const auto count = catalog_.remove(purge);
                   catalog_.sync();
                   done(count);
                 }});
}

DiskStats Tier::stats() const {
  auto stats = catalog_.stats();
  stats.dropped_writes = dropped_writes_;
  return stats;
}

// What the change would have replaced must go in any case. One small drop per URL sees to that.
bool Tier::push_unless_full(std::string_view key, std::size_t bytes, std::function<void()> apply) {
  if (changes_.is_full()) {
    push_drop(scope_of_key(key));
    return false;
  }
  changes_.push({scope_of_key(key), std::move(apply), bytes});
  return true;
}

// Even a version that is not to be written shows that older ones are out of date.
void Tier::push_clearing(const Entry& coming) {
  if (!may_have(coming.key)) return;
  push_unless_full(coming.key, bytes_held_for(coming.key, coming.version.head.fields),
                   [this, coming = coming] { clear_way_for(catalog_, coming); });
}

void Tier::push_drop(const core::Purge& purge) {
  if (!purge.is_prefix && (!may_have(purge.text) || changes_.will_empty(purge.text))) return;
  const auto apply = [this, purge] {
    if (catalog_.remove(purge) > 0) catalog_.commit();
  };
  changes_.push({.scope = purge, .apply = apply, .empties_scope = true});
}

}  // namespace structcache::server::disk_tier
