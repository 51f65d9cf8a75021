#pragma once

#include <atomic>
#include <cstddef>
#include <memory>

namespace structcache::server {

// An amount of memory that tasks on any loop take shares of.
class Allowance {
 public:
  // Work that the proxy can do without gets only half, so that it never crowds out the rest.
  enum class Urgency { optional, needed };

  // Is given back when it is destroyed.
  class Share {
   public:
    Share(Allowance& allowance, Urgency urgency)
        : allowance_(allowance),
          ceiling_(urgency == Urgency::needed ? allowance.total_ : allowance.total_ / 2) {}
    Share(const Share&) = delete;
    ~Share() { release(); }

    // Makes the share at least this large. Returns false, and changes nothing, if there is no room.
    bool grow_to(std::size_t bytes) {
      if (bytes <= bytes_) return true;
      const auto more = bytes - bytes_;
      auto taken = allowance_.taken_.load();
      do {
        if (taken > ceiling_ || more > ceiling_ - taken) return false;
      } while (!allowance_.taken_.compare_exchange_weak(taken, taken + more));
      bytes_ = bytes;
      return true;
    }

    void release() {
      allowance_.taken_ -= bytes_;
      bytes_ = 0;
    }

   private:
    Allowance& allowance_;
    std::size_t ceiling_;
    std::size_t bytes_ = 0;
  };

  explicit Allowance(std::size_t total) : total_(total) {}

  // Null if there is no room.
  std::unique_ptr<Share> take(std::size_t bytes, Urgency urgency) {
    auto share = std::make_unique<Share>(*this, urgency);
    return share->grow_to(bytes) ? std::move(share) : nullptr;
  }

  std::size_t taken() const { return taken_; }

 private:
  const std::size_t total_;
  std::atomic<std::size_t> taken_ = 0;
};

}  // namespace structcache::server
