#include "server/disk/disk.hpp"

#include <csignal>

#include "server/disk/spool.hpp"
#include "server/disk/stored_stream.hpp"
#include "server/http/problem.hpp"

namespace structcache::server {
namespace {

using disk_tier::Tier;

// After that, the origin is the better bet.
constexpr Duration patience_with_disk_changes = std::chrono::seconds(5);

// Waits for the disk.
std::optional<DiskEntry> read_disk_entry(const std::shared_ptr<Tier>& tier, disk_tier::Entry entry,
                                         std::size_t max_in_memory) {
  auto reader = std::make_shared<disk_tier::BodyReader>(tier->catalog(), entry);
  const bool fits = entry.layout.length <= max_in_memory;
  auto bytes = fits ? reader->read_all() : reader->read_block(0);
  if (!bytes) return std::nullopt;
  tier->catalog().note_use(entry.id);

  DiskEntry found{.version = std::make_shared<const core::Version>(std::move(entry.version)),
                  .cost = entry.cost};
  if (fits) {
    found.body = core::Bytes(std::move(*bytes));
  } else {
    found.stream =
        std::make_shared<disk_tier::StoredStream>(tier, std::move(reader), std::move(*bytes));
  }
  return found;
}

disk_tier::Entry coming_disk_entry(std::string_view key, const core::Version& version,
                                   double cost) {
  return {.key = std::string(key), .version = version, .cost = cost};
}

}  // namespace

Disk::Disk(const std::filesystem::path& folder, std::uint64_t capacity, const core::Store& store) {
  // A limit on the size of files must fail the write, not end the process.
  std::signal(SIGXFSZ, SIG_IGN);
  tier_ = std::make_shared<Tier>(folder, capacity, store);
}

bool Disk::may_have(std::string_view key) const {
  return tier_->may_have(key);
}

Task<std::optional<DiskEntry>> Disk::load(std::string key, core::Fields request, core::VersionId id,
                                          std::size_t max_in_memory) {
  std::optional<DiskEntry> found;
  if (!may_have(key)) co_return found;
  const bool is_settled = co_await tier_->changes().settle(key, patience_with_disk_changes);
  if (!is_settled) co_return found;

  const std::function<void()> work = [&] {
    for (auto& entry : tier_->catalog().find(key)) {
      if (!entry.version.variant.matches(request)) continue;
      entry.version.id = id;
      found = read_disk_entry(tier_, std::move(entry), max_in_memory);
      return;
    }
  };
  try {
    co_await tier_->workers().run(work);
  } catch (const Problem&) {
    log_debug("the disk cache is too busy for a look-up");
  }
  co_return found;
}

void Disk::keep(std::string_view key, const core::VersionHandle& version, core::Bytes body,
                double cost) {
  tier_->keep(coming_disk_entry(key, *version, cost), std::move(body));
}

std::shared_ptr<BodyStream> Disk::spool(std::string_view key, const core::VersionHandle& version,
                                        std::shared_ptr<BodyStream> content, double cost) {
  auto* arrival = tier_->begin_arrival(coming_disk_entry(key, *version, cost));
  if (!arrival) return content;
  return std::make_shared<disk_tier::Spool>(tier_, *arrival, std::move(content));
}

void Disk::refresh(std::string_view key, const core::VersionHandle& version) {
  tier_->refresh(key, *version);
}

void Disk::supersede(std::string_view key, const core::Fields& request) {
  tier_->supersede(key, request);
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

void Disk::resize(std::uint64_t capacity) {
  tier_->catalog().resize(capacity);
}

DiskStats Disk::stats() const {
  return tier_->stats();
}

}  // namespace structcache::server
