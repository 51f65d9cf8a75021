#pragma once

#include <memory>
#include <variant>

#include "core/bytes.hpp"

namespace structcache::core {

// What the store keeps: bytes, or any immutable object with a size. It stays valid after its
// eviction.
class Content {
 public:
  Content() = default;
  Content(Bytes bytes) : value_(std::move(bytes)) {}

  template <typename T>
  Content(std::shared_ptr<const T> object, std::size_t size)
      : value_(Object{std::move(object), &type_tag<T>, size}) {}

  // The heap memory that it holds.
  std::size_t size() const { return bytes() ? bytes()->size() : std::get<Object>(value_).size; }

  // Each gives null for content of another type.
  const Bytes* bytes() const { return std::get_if<Bytes>(&value_); }
  template <typename T>
  std::shared_ptr<const T> as() const {
    const auto* object = std::get_if<Object>(&value_);
    if (object == nullptr || object->type != &type_tag<T>) return nullptr;
    return std::static_pointer_cast<const T>(object->pointer);
  }

 private:
  struct Object {
    std::shared_ptr<const void> pointer;
    const char* type;
    std::size_t size;
  };

  // Only its address counts.
  template <typename T>
  static inline char type_tag = 0;

  std::variant<Bytes, Object> value_;
};

}  // namespace structcache::core
