#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

namespace structcache::core {

// A handle on immutable bytes. Copies and slices share the bytes and keep them alive.
class Bytes {
 public:
  Bytes() = default;

  // Shares `view`, which `owner` keeps valid.
  template <typename Owner>
  Bytes(const std::shared_ptr<Owner>& owner, std::string_view view)
      : data_(owner, std::to_address(view.begin())), size_(view.size()) {}

  // Takes over `text`, without its spare capacity.
  explicit Bytes(std::string text) : size_(text.size()) {
    text.shrink_to_fit();
    const auto owner = std::make_shared<const std::string>(std::move(text));
    data_ = std::shared_ptr<const char>(owner, owner->data());
  }

  std::string_view view() const { return {data_.get(), size_}; }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  Bytes slice(std::size_t offset, std::size_t length) const {
    return {data_, view().substr(offset, length)};
  }

 private:
  std::shared_ptr<const char> data_;
  std::size_t size_ = 0;
};

}  // namespace structcache::core
