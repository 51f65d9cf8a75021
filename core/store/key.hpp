#pragma once

#include <string>
#include <string_view>

namespace structcache::core {

// A cache key is a URL. An answer that a peer computed is kept without its document, under the
// document's URL, this character, and the answer's name.
constexpr char fragment_separator = '\n';

inline std::string_view url_of_key(std::string_view key) {
  return key.substr(0, key.find(fragment_separator));
}

// The keys of one URL, or of all URLs that start alike.
struct Purge {
  bool covers(std::string_view key) const {
    return is_prefix ? key.starts_with(text) : url_of_key(key) == text;
  }
  bool operator==(const Purge&) const = default;

  std::string text;
  bool is_prefix = false;
};

}  // namespace structcache::core
