#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace structcache::xml {

// A file's text in UTF-8. It refers to the file's bytes where they need no conversion.
struct Decoded {
  std::string_view original;
  std::optional<std::string> converted;
  bool mislabelled = false;  // the label that should have counted was passed over
  std::string failure;       // if no encoding fits, why the text stops early
  std::optional<std::size_t> first_replacement;  // in text(), of the U+FFFD for a stray byte

  // Without a byte order mark.
  std::string_view text() const;
};

// Tries the byte order mark, the charset of `content_type`, the XML declaration and UTF-8 in turn.
// Gives up converting once the text has passed `max_bytes`.
Decoded decode(std::string_view bytes, std::string_view content_type, std::size_t max_bytes);

}  // namespace structcache::xml
