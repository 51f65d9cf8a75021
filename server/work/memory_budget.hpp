#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

namespace structcache::server {

// The memory for content that the store does not count. Safe to use from any thread.
class MemoryBudget {
  using Counter = std::shared_ptr<std::atomic<std::int64_t>>;

 public:
  // Work that the proxy can do without gets only half, so that it never crowds out the rest.
  enum class Urgency { optional, needed };

  // Counts until it is destroyed.
  class Charge {
   public:
    Charge() = default;
    Charge(Charge&& other) noexcept
        : taken_(std::move(other.taken_)), bytes_(std::exchange(other.bytes_, 0)) {}
    Charge& operator=(Charge other) noexcept {
      taken_.swap(other.taken_);
      std::swap(bytes_, other.bytes_);
      return *this;
    }
    ~Charge() {
      if (bytes_ != 0) *taken_ -= bytes_;
    }

    // Moves some of it into a charge of its own. Nothing if it is not that large.
    std::optional<Charge> split(std::size_t bytes) {
      if (std::cmp_greater(bytes, bytes_)) return std::nullopt;
      bytes_ -= static_cast<std::int64_t>(bytes);
      return Charge(taken_, static_cast<std::int64_t>(bytes));
    }

   private:
    friend class MemoryBudget;
    Charge(Counter taken, std::int64_t bytes) : taken_(std::move(taken)), bytes_(bytes) {}

    Counter taken_;
    std::int64_t bytes_ = 0;
  };

  explicit MemoryBudget(std::size_t total)
      : total_(static_cast<std::int64_t>(std::min<std::size_t>(total, INT64_MAX / 2))) {}

  // Nothing if there is no room.
  std::optional<Charge> take(std::uint64_t bytes, Urgency urgency) {
    const auto ceiling = urgency == Urgency::needed ? total_ : total_ / 2;
    auto taken = taken_->load();
    do {
      if (std::cmp_greater(bytes, ceiling - taken)) return std::nullopt;
    } while (!taken_->compare_exchange_weak(taken, taken + static_cast<std::int64_t>(bytes)));
    return Charge(taken_, static_cast<std::int64_t>(bytes));
  }

  // For memory that is in use already, or without which a reply under way could not go on.
  Charge force(std::size_t bytes) { return add(static_cast<std::int64_t>(bytes)); }

  // Cancels the charges of content for as long as the store counts it.
  Charge credit(std::size_t bytes) { return add(-static_cast<std::int64_t>(bytes)); }

  std::size_t taken() const { return std::max<std::int64_t>(*taken_, 0); }

  // Whether there is no room for anything optional.
  bool is_tight() const { return *taken_ >= total_ / 2; }

  bool is_overdrawn() const { return *taken_ > total_; }

 private:
  Charge add(std::int64_t bytes) {
    *taken_ += bytes;
    return {taken_, bytes};
  }

  const std::int64_t total_;
  const Counter taken_ = std::make_shared<std::atomic<std::int64_t>>();
};

}  // namespace structcache::server
