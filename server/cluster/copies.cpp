#include "server/cluster/copies.hpp"

#include "core/engine/portrait.hpp"
#include "server/cache/resident_body.hpp"

namespace structcache::server {
namespace {

void add_copies_in(const core::Listed& stored, const core::Engine& engine, NodeCopies& copies) {
  auto& memory = copies.memory;
  const bool is_peers_answer = !stored.key.view().answer_name().empty();
  std::uint64_t page_bytes = 0;
  for (const auto& [name, content, size, segment] : stored.components) {
    if (is_peers_answer || content.as<core::Answer>()) {
      ++memory.answers;
      memory.answer_bytes += size;
    } else if (name == core::body_name) {
      const auto resident = content.as<ResidentBody>();
      const std::uint64_t bytes =
          resident ? resident->body->bytes_in_memory() : content.bytes()->size();
      memory.body_bytes = std::max(memory.body_bytes.value_or(0), bytes);
    } else if (name != core::refusal_name) {
      page_bytes += size;
    }
  }
  copies.content_bytes =
      std::max<std::uint64_t>(copies.content_bytes, stored.version->content_size);
  if (page_bytes <= memory.page_bytes) return;
  memory.page_bytes = page_bytes;
  memory.page_share = core::share_kept(engine, stored);
}

// A page file has all of its document.
void add_copies_in(const DiskShare& share, NodeCopies& copies) {
  copies.content_bytes = std::max(copies.content_bytes, share.content_size);
  copies.disk.body_bytes = std::max(copies.disk.body_bytes, share.body_bytes);
  copies.disk.page_bytes = std::max(copies.disk.page_bytes, share.page_bytes);
  if (share.page_bytes > 0) copies.disk.page_share = 1;
}

}  // namespace

Task<NodeCopies> find_copies(TieredCache& cache, const core::Engine& engine, Workers& workers,
                             std::string url) {
  const std::array keys = {core::CacheKey(url), core::CacheKey::shielded(url)};
  NodeCopies copies;
  const std::function<void()> look_in_memory = [&] {
    for (const auto& key : keys) {
      for (const auto& stored : cache.store().inspect_with_answers(key))
        add_copies_in(stored, engine, copies);
    }
  };
  // Behind long work, or refused, it would make this node look dead to the one that asks.
  const WorkOrder order{.work_class = WorkClass::quick, .is_continuation = true};
  co_await workers.run(look_in_memory, order);
  for (const auto& key : keys) {
    const auto share = co_await cache.inspect_disk(key);
    add_copies_in(share, copies);
  }
  co_return copies;
}

}  // namespace structcache::server
