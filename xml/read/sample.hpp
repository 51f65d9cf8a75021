#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace structcache::xml {

// Joins the pieces of a stream until there is enough to judge it by.
class Sample {
 public:
  explicit Sample(std::size_t wanted_bytes) : wanted_bytes_(wanted_bytes) {}

  // All pieces so far, once they are enough or there are no more.
  std::optional<std::string_view> add(std::string_view piece, bool is_last) {
    if (held_.empty() && (is_last || piece.size() >= wanted_bytes_)) return piece;
    // Pages that are never written cost nothing, but each step of growth would be copied.
    if (!is_last && !held_.empty()) held_.reserve(wanted_bytes_ + wanted_bytes_ / 8);
    held_ += piece;
    if (!is_last && held_.size() < wanted_bytes_) return std::nullopt;
    return held_;
  }

  std::size_t size() const { return held_.size(); }
  void clear() { std::string().swap(held_); }

 private:
  std::size_t wanted_bytes_;
  std::string held_;
};

}  // namespace structcache::xml
