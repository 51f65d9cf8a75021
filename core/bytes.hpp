#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include <boost/smart_ptr/intrusive_ptr.hpp>

namespace structcache::core {

// A handle on immutable bytes. Copies and slices share the bytes and keep them alive.
class Bytes {
 public:
  Bytes() = default;

  // Shares `view`, which `owner` keeps valid.
  template <typename Owner>
  Bytes(const std::shared_ptr<Owner>& owner, std::string_view view)
      : keeper_(keeper_of(owner)), view_(view) {}

  // Takes over `text`, without its spare capacity.
  explicit Bytes(std::string text);

  // New bytes, and where to write them. Each is to be written before any handle reads it.
  static std::pair<Bytes, char*> blank(std::size_t size);

  std::string_view view() const { return view_; }
  std::size_t size() const { return view_.size(); }
  bool empty() const { return view_.empty(); }

  // Whether another handle has any of the same allocation.
  bool is_shared() const { return keeper_ && keeper_->handles.load(std::memory_order_acquire) > 1; }

  Bytes slice(std::size_t offset, std::size_t length) const {
    auto part = *this;
    part.view_ = view_.substr(offset, length);
    return part;
  }

 private:
  // Counts the handles. A shared_ptr's count would take five times the room, in every cached body.
  struct Keeper {
    std::atomic<std::uint32_t> handles = 0;
    bool is_borrower = false;  // otherwise the bytes follow it

    void destroy();
    friend void intrusive_ptr_add_ref(Keeper* keeper) {
      keeper->handles.fetch_add(1, std::memory_order_relaxed);
    }
    friend void intrusive_ptr_release(Keeper* keeper) {
      if (keeper->handles.fetch_sub(1, std::memory_order_acq_rel) == 1) keeper->destroy();
    }
  };
  struct Borrower;

  static Keeper* keeper_of(std::shared_ptr<const void> owner);

  boost::intrusive_ptr<Keeper> keeper_;
  std::string_view view_;
};

}  // namespace structcache::core
