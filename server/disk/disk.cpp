#include "server/disk/disk.hpp"

#include <csignal>
#include <future>

#include "server/disk/edits.hpp"
#include "server/disk/stored_body.hpp"
#include "server/disk/tier.hpp"

namespace structcache::server {
namespace {

using disk_tier::Tier;

// After that, the origin is the better bet.
constexpr Duration patience_with_disk_changes = std::chrono::seconds(5);

// Waits for the disk.
std::optional<DiskEntry> read_disk_entry(const std::shared_ptr<Tier>& tier,
                                         disk_tier::Entry entry) {
  auto stored = std::make_shared<disk_tier::StoredBody>(tier->catalog(), entry);
  const auto length = entry.layout.length;
  // Reading a block shows most damage while it can still be a miss.
  std::size_t first = 0;
  while (!stored->has(first) && first < entry.layout.blocks.size()) ++first;
  auto bytes = length == 0 ? std::string() : stored->read_block(first);
  if (!bytes) return std::nullopt;
  tier->catalog().note_use(entry.id);

  DiskEntry found{.version = std::make_shared<const core::Version>(std::move(entry.version)),
                  .cost = entry.cost,
                  .length = length};
  if (length <= block_size) {
    found.body = core::Bytes(std::move(*bytes));
  } else {
    found.file = std::make_shared<BodyFile>(tier, std::move(stored));
  }
  return found;
}

// Waits for the disk.
std::optional<DiskPages> open_disk_pages(const std::shared_ptr<Tier>& tier, disk_tier::Entry entry,
                                         Reading reading) {
  auto stored = std::make_shared<disk_tier::StoredBody>(tier->catalog(), entry);
  const auto preamble = PageFile::preamble(reading, entry.version);
  if (stored->read_unchecked(0, preamble.size()) != preamble) return std::nullopt;
  tier->catalog().note_use(entry.id);
  return DiskPages{std::move(entry.version), entry.cost,
                   std::make_shared<const PageFile>(tier, std::move(stored)), entry.id};
}

Task<DiskSurvey> await_survey(std::shared_ptr<DiskSurvey> survey, Wakeup done) {
  co_await done.wait();
  co_return std::move(*survey);
}

}  // namespace

Disk::Disk(const std::filesystem::path& folder, std::uint64_t capacity, core::Store& store) {
  // A limit on the size of files must fail the write, not end the process.
  std::signal(SIGXFSZ, SIG_IGN);
  tier_ = std::make_shared<Tier>(folder, capacity, store);
}

// Whoever a waiting change calls back may hold the tier, and must not be the last to do so.
Disk::~Disk() {
  std::promise<void> is_drained;
  tier_->changes().push({.apply = [&] { is_drained.set_value(); }});
  is_drained.get_future().wait();
}

bool Disk::may_have(core::KeyView key) const {
  return tier_->may_have(key.text());
}

Task<std::optional<DiskEntry>> Disk::load(core::CacheKey key, core::Fields request,
                                          core::VersionId id) {
  std::optional<DiskEntry> found;
  if (!may_have(key)) co_return found;
  const bool is_settled = co_await tier_->changes().settle(key.text(), patience_with_disk_changes);
  if (!is_settled) co_return found;

  const std::function<void()> work = [&] {
    for (auto& entry : tier_->catalog().find(key.text())) {
      if (!entry.version.variant.matches(request)) continue;
      entry.version.id = id;
      found = read_disk_entry(tier_, std::move(entry));
      return;
    }
  };
  co_await tier_->read(work);
  co_return found;
}

Task<std::optional<DiskPages>> Disk::load_pages(core::CacheKey key, core::Fields request,
                                                core::VersionId id, Reading reading) {
  std::optional<DiskPages> found;
  if (!may_have(key)) co_return found;
  const bool is_settled = co_await tier_->changes().settle(key.text(), patience_with_disk_changes);
  if (!is_settled) co_return found;

  const std::function<void()> work = [&] {
    auto entry = disk_tier::find_pages(tier_->catalog(), key.text(), request);
    if (!entry) return;
    entry->version.id = id;
    found = open_disk_pages(tier_, std::move(*entry), reading);
  };
  co_await tier_->read(work);
  co_return found;
}

Task<DiskShare> Disk::inspect(core::CacheKey key) {
  DiskShare share;
  if (!may_have(key)) co_return share;
  const std::function<void()> work = [&] {
    auto& catalog = tier_->catalog();
    if (const auto pages = catalog.find(disk_tier::companion_key(key.text())); !pages.empty()) {
      share.page_bytes = pages.front().layout.length;
      share.content_size = pages.front().version.content_size;
    }
    if (const auto bodies = catalog.find(key.text()); !bodies.empty()) {
      const auto blocks = disk_tier::StoredBody(catalog, bodies.front()).present_blocks();
      share.content_size = bodies.front().layout.length;
      share.body_bytes = std::min<std::uint64_t>(share.content_size, blocks * block_size);
    }
  };
  co_await tier_->read(work);
  co_return share;
}

void Disk::keep(core::KeyView key, const core::VersionHandle& version, core::Bytes body,
                double cost) {
  tier_->keep({.key = std::string(key.text()), .version = *version, .cost = cost}, std::move(body));
}

std::shared_ptr<BodyFile> Disk::new_file(std::uint64_t length) {
  if (length > tier_->catalog().room()) return nullptr;
  return std::make_shared<BodyFile>(tier_,
                                    std::make_shared<disk_tier::StoredBody>(tier_->catalog()));
}

void Disk::keep_pages(core::KeyView key, const core::Version& version, double cost,
                      ComingPages pages) {
  tier_->keep({.key = disk_tier::companion_key(key.text()), .version = version, .cost = cost},
              std::move(pages));
}

void Disk::refresh(core::KeyView key, const core::VersionHandle& version) {
  tier_->refresh(key.text(), *version);
}

void Disk::supersede(core::KeyView key, const core::Fields& request,
                     core::VersionHandle successor) {
  tier_->supersede(key.text(), request, std::move(successor));
}

void Disk::drop(const core::Purge& purge) {
  tier_->drop(purge);
}

Task<std::size_t> Disk::purge(core::Purge purge) {
  std::size_t count = 0;
  const Wakeup done;
  tier_->purge(purge, [&count, done](std::size_t removed) {
    count = removed;
    done.fire();
  });
  co_await done.wait();
  co_return count;
}

void Disk::evict(core::KeyView key) {
  tier_->evict(key.text());
}

Task<DiskSurvey> Disk::survey(std::uint64_t first, std::size_t count) {
  const auto survey = std::make_shared<DiskSurvey>();
  const Wakeup done;
  tier_->changes().push({.apply = [=, &catalog = tier_->catalog()] {
    *survey = catalog.survey(first, count);
    done.fire();
  }});
  return await_survey(survey, done);
}

void Disk::resize(std::uint64_t capacity) {
  tier_->catalog().resize(capacity);
}

DiskStats Disk::stats() const {
  return tier_->stats();
}

}  // namespace structcache::server
