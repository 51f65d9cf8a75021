#pragma once

#include <cstddef>
#include <memory>
#include <string_view>

namespace re2 {
class RE2;
}

namespace structcache::xml {

// A pattern of `matches()`: RE2's syntax, with the flags of XPath 2.0.
class Regex {
 public:
  // Throws Error with Fault::invalid_query, or with Fault::query_limit for one that is too large.
  Regex(std::string_view pattern, std::string_view flags);

  // A search takes at most this many steps for each byte.
  std::size_t size() const;

  bool is_found_in(std::string_view text) const;

 private:
  std::shared_ptr<const re2::RE2> program_;
};

}  // namespace structcache::xml
