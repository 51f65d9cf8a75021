#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "core/http/fields.hpp"

namespace structcache::core {

// The request fields that chose a response, with the values that they had (RFC 9111 §4.1).
class Variant {
 public:
  struct Choice {
    std::string name;
    std::string value;  // "=" and the normalised value; empty if the field was absent

    bool operator==(const Choice&) const = default;
  };

  // Matches every request.
  Variant() = default;
  // Restores a variant from its `choices`.
  explicit Variant(std::vector<Choice> choices)
      : choices_(choices.empty()
                     ? nullptr
                     : std::make_unique<const std::vector<Choice>>(std::move(choices))) {}
  Variant(const Variant& other)
      : Variant(other.choices_ ? *other.choices_ : std::vector<Choice>()) {}
  Variant(Variant&&) = default;
  Variant& operator=(Variant other) {
    choices_.swap(other.choices_);
    return *this;
  }

  // Encoded content counts as varying on Accept-Encoding even if the origin forgot to say so.
  static Variant of(const Fields& request, const Fields& response);

  bool matches(const Fields& request) const;

  // Whether some request matches both.
  bool overlaps(const Variant& other) const;

  // Equal for two requests exactly when one variant of this URL would serve both.
  std::string key_for(const Fields& request) const;

  std::span<const Choice> choices() const {
    return choices_ ? *choices_ : std::span<const Choice>();
  }
  std::size_t memory_bytes() const;

  bool operator==(const Variant& other) const {
    return std::ranges::equal(choices(), other.choices());
  }

 private:
  std::unique_ptr<const std::vector<Choice>> choices_;  // most entries have none, and stay small
};

}  // namespace structcache::core
