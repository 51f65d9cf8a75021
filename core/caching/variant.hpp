#pragma once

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
  explicit Variant(std::vector<Choice> choices) : choices_(std::move(choices)) {}

  // Encoded content counts as varying on Accept-Encoding even if the origin forgot to say so.
  static Variant of(const Fields& request, const Fields& response);

  bool matches(const Fields& request) const;

  // Whether some request matches both.
  bool overlaps(const Variant& other) const;

  // Equal for two requests exactly when one variant of this URL would serve both.
  std::string key_for(const Fields& request) const;

  const std::vector<Choice>& choices() const { return choices_; }
  std::size_t memory_bytes() const;

  bool operator==(const Variant&) const = default;

 private:
  std::vector<Choice> choices_;
};

}  // namespace structcache::core
