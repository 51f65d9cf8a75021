#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "xml/read/sample.hpp"
#include "xml/read/text_decoder.hpp"

namespace structcache::xml {

// A piece of a file's text: whole characters of UTF-8, without a byte order mark.
struct Decoded {
  std::string_view text;
  bool is_last = true;
  bool mislabelled = false;  // the label that should have counted was passed over
  std::string failure;       // if the encoding does not fit, why the text stops early
  std::optional<std::size_t> first_replacement;  // in `text`, of the U+FFFD for a stray byte
};

// Tries the byte order mark, the charset of the Content-Type, the XML declaration and UTF-8 in
// turn, on one window of bytes. ASCII tells them apart no better than no bytes at all, so that
// window is the first with anything else.
class Decoder {
 public:
  Decoder(std::string_view content_type, std::size_t window_bytes)
      : content_type_(content_type), sample_(window_bytes) {}

  // Nothing while it gathers a window, and after a failure. The text lasts until the next call, and
  // no longer than `bytes`.
  std::optional<Decoded> decode(std::string_view bytes, bool is_last);

  std::size_t memory_bytes() const { return sample_.size() + text_.capacity(); }

 private:
  enum class Fit { none, passable, convincing, exact };

  // The bytes under one encoding.
  struct Attempt {
    explicit Attempt(Encoding its_encoding) : encoding(its_encoding), decoder(its_encoding) {}

    Decoded convert(std::string_view bytes, bool is_last, std::string& text);
    Fit fit() const;

    Encoding encoding;
    TextDecoder decoder;
    std::size_t bytes_seen = 0;
    std::string unread;  // the start of a character
  };

  Decoded judge(std::string_view bytes, bool is_last);
  Decoded choose(std::string_view bytes, bool is_last);

  std::string_view content_type_;
  std::vector<std::string> labels_;  // from the one that counts most; empty before the first window
  Sample sample_;
  bool is_sampling_ = true;
  std::size_t ascii_bytes_ = 0;  // that have passed before the choice
  std::optional<Attempt> chosen_;
  std::string text_;
  bool has_failed_ = false;
};

}  // namespace structcache::xml
