#include "server/work/block_memory.hpp"

#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include <sys/mman.h>

namespace structcache::server {
namespace {

// A body this small leaves in one write, and so carries no charge. The store then keeps its very
// bytes: a copy would leave a hole in the heap for each entry.
constexpr std::size_t max_uncharged_body = 4 << 10;

class BlockPool {
 public:
  // Never destroyed, as blocks may be freed at any time.
  static BlockPool& instance() {
    static auto* const pool = new BlockPool();
    return *pool;
  }

  char* take() {
    std::unique_lock lock(mutex_);
    if (resident_.empty() && released_.empty()) map_more();
    const bool is_resident = !resident_.empty();
    auto& spare = is_resident ? resident_ : released_;
    auto* block = spare.back();
    spare.pop_back();
    lock.unlock();
#ifdef MADV_POPULATE_WRITE
    // One call costs less than a fault for each of its pages.
    if (!is_resident) madvise(block, block_size, MADV_POPULATE_WRITE);
#endif
    return block;
  }

  void give_back(char* block) {
    const std::scoped_lock lock(mutex_);
    resident_.push_back(block);
    if (resident_.size() > 2 * kept_resident) has_surplus_.notify_one();
  }

 private:
  static constexpr std::size_t kept_resident = 8;
  static constexpr std::size_t blocks_per_mapping = 32;

  BlockPool() {
    std::thread([this] { release_surplus(); }).detach();
  }

  void map_more() {
    // With room for all blocks, giving one back cannot fail.
    mapped_ += blocks_per_mapping;
    for (auto* list : {&resident_, &released_}) {
      if (list->capacity() < mapped_) list->reserve(2 * mapped_);
    }
    constexpr auto size = blocks_per_mapping * block_size;
    void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
    madvise(memory, size, MADV_NOHUGEPAGE);
    for (std::size_t at = 0; at < size; at += block_size)
      released_.push_back(static_cast<char*>(memory) + at);
  }

  [[noreturn]] void release_surplus() {
    std::unique_lock lock(mutex_);
    while (true) {
      has_surplus_.wait(lock, [this] { return resident_.size() > kept_resident; });
      auto* block = resident_.back();
      resident_.pop_back();
      lock.unlock();
      madvise(block, block_size, MADV_DONTNEED);
      lock.lock();
      released_.push_back(block);
    }
  }

  std::mutex mutex_;
  std::condition_variable has_surplus_;
  std::vector<char*> resident_;
  std::vector<char*> released_;
  std::size_t mapped_ = 0;
};

struct PooledBlock {
  explicit PooledBlock(MemoryBudget::Charge its_charge) : charge(std::move(its_charge)) {}
  PooledBlock(const PooledBlock&) = delete;
  ~PooledBlock() { BlockPool::instance().give_back(memory); }

  MemoryBudget::Charge charge;
  char* const memory = BlockPool::instance().take();
};

}  // namespace

bool is_uncharged(std::uint64_t body_length) {
  return body_length <= max_uncharged_body;
}

std::pair<core::Bytes, char*> blank_block(std::size_t size, MemoryBudget::Charge charge) {
  if (size != block_size) {
    const auto [bytes, room] = core::Bytes::blank(size);
    return {charged(bytes, std::move(charge)), room};
  }
  const auto block = std::make_shared<PooledBlock>(std::move(charge));
  return {core::Bytes(block, {block->memory, block_size}), block->memory};
}

core::Bytes copy_to_block(std::string_view bytes, MemoryBudget::Charge charge) {
  auto [block, room] = blank_block(bytes.size(), std::move(charge));
  bytes.copy(room, bytes.size());
  return std::move(block);
}

core::Bytes copy_to_last_block(std::string_view bytes, std::uint64_t body_length,
                               MemoryBudget& budget) {
  return is_uncharged(body_length) ? core::Bytes(std::string(bytes))
                                   : copy_to_block(bytes, budget.force(bytes.size()));
}

core::Bytes join_blocks(std::span<const core::Bytes> blocks) {
  if (blocks.size() == 1 && is_uncharged(blocks.front().size())) return blocks.front();
  std::size_t size = 0;
  for (const auto& block : blocks) size += block.size();
  auto [joined, room] = core::Bytes::blank(size);
  for (const auto& block : blocks) room += block.view().copy(room, block.size());
  return std::move(joined);
}

core::Bytes charged(const core::Bytes& bytes, MemoryBudget::Charge charge) {
  return {std::make_shared<std::pair<core::Bytes, MemoryBudget::Charge>>(bytes, std::move(charge)),
          bytes.view()};
}

}  // namespace structcache::server
