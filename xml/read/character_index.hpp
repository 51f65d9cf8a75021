#pragma once

#include <cstdint>
#include <memory>
#include <string_view>
#include <vector>

#include <iconv.h>

namespace structcache::xml {

// The characters of one legacy code, as the indexes of the WHATWG Encoding Standard give them.
// They come from iconv one at a time, which keeps it from joining a letter and its accent.
class CharacterIndex {
 public:
  // `name` is iconv's. Throws std::bad_alloc.
  explicit CharacterIndex(const char* name);

  // `code` is the bytes of one character, with the first as the highest. Gives 0 for no character.
  char32_t character(std::uint32_t code);

 private:
  char32_t look_up(std::uint32_t code);

  std::string_view name_;
  std::unique_ptr<void, decltype(&iconv_close)> converter_;  // null if iconv lacks the code
  std::vector<char32_t> known_;                              // by code; 0 until it is found
};

}  // namespace structcache::xml
