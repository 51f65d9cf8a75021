#pragma once

// Numbers and texts as pages hold them.

#include <cstddef>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace structcache::xml {

// A page is not what this program wrote.
class DamagedPage : public std::runtime_error {
 public:
  DamagedPage() : std::runtime_error("a stored page is damaged") {}
};

inline void require_sound(bool is_sound) {
  if (!is_sound) [[unlikely]] {
    throw DamagedPage();
  }
}

// Seven bits to a byte, the lowest first.
inline void append_number(std::string& out, std::uint64_t number) {
  for (; number >= 0x80; number >>= 7) out += static_cast<char>(number | 0x80);
  out += static_cast<char>(number);
}

// Eight bytes, the lowest first.
inline void append_word(std::string& out, std::uint64_t word) {
  for (int shift = 0; shift < 64; shift += 8) out += static_cast<char>(word >> shift);
}

inline void append_text(std::string& out, std::string_view text) {
  append_number(out, text.size());
  out += text;
}

// Takes such things off the start of some bytes. Throws DamagedPage.
class WireReader {
 public:
  explicit WireReader(std::string_view bytes) : rest_(bytes) {}

  std::string_view rest() const { return rest_; }

  std::string_view bytes(std::size_t count) {
    require_sound(count <= rest_.size());
    return std::exchange(rest_, rest_.substr(count)).substr(0, count);
  }

  std::uint8_t byte() { return static_cast<std::uint8_t>(bytes(1).front()); }

  template <typename Number = std::size_t>
  Number number(std::uint64_t most = std::numeric_limits<Number>::max()) {
    std::uint64_t number = 0;
    for (int shift = 0;; shift += 7) {
      require_sound(shift < 64);
      const std::uint64_t next = byte();
      number |= (next & 0x7F) << shift;
      if (next < 0x80) break;
    }
    require_sound(number <= most);
    return static_cast<Number>(number);
  }

  // The number of things that follow, each of which takes a byte or more.
  std::size_t count() { return number(rest_.size()); }

  std::uint64_t word() {
    std::uint64_t word = 0;
    for (int shift = 0; shift < 64; shift += 8) word |= std::uint64_t{byte()} << shift;
    return word;
  }

  std::string_view text() { return bytes(number()); }

 private:
  std::string_view rest_;
};

}  // namespace structcache::xml
