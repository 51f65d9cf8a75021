#pragma once

#include <string>
#include <vector>

#include "core/http/fields.hpp"

namespace structcache::core {

// The request fields that chose a response, with the values that they had (RFC 9111 §4.1).
class Variant {
 public:
  // Matches every request.
  Variant() = default;

  // Encoded content counts as varying on Accept-Encoding even if the origin forgot to say so.
  static Variant of(const Fields& request, const Fields& response);

  bool matches(const Fields& request) const;

  // Equal for two requests exactly when one variant of this URL would serve both.
  std::string key_for(const Fields& request) const;

  std::size_t memory_bytes() const;

  bool operator==(const Variant&) const = default;

 private:
  struct Choice {
    std::string name;
    std::string value;

    bool operator==(const Choice&) const = default;
  };

  std::vector<Choice> choices_;
};

}  // namespace structcache::core
