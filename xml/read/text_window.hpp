#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "xml/error.hpp"

namespace structcache::xml {

// The part of a document's text that is at hand. Offsets count from the start of the document.
class TextWindow {
 public:
  // `piece` must last until the next call of `drop_before`.
  void extend(std::string_view piece, bool is_last);
  void drop_before(std::size_t offset);

  std::size_t begin() const { return begin_; }
  std::size_t end() const { return begin_ + text_.size(); }
  std::size_t size() const { return text_.size(); }
  bool is_last() const { return is_last_; }

  std::string_view from(std::size_t offset) const { return text_.substr(offset - begin_); }
  std::string_view between(std::size_t first, std::size_t last) const {
    return text_.substr(first - begin_, last - first);
  }
  std::size_t offset_of(std::string_view stretch) const {
    return begin_ + (stretch.data() - text_.data());
  }

  // With Fault::broken_xml, and the line and column of `offset`, which is 0 or at hand.
  Error broken_at(std::size_t offset, std::string_view cause) const;

  std::size_t memory_bytes() const { return held_.size(); }

 private:
  // Lines end with a line feed, or with a carriage return until the first line feed.
  struct Place {
    void pass(std::string_view text);

    char line_end = '\r';
    std::size_t line = 1;
    std::size_t column = 1;
  };

  std::string held_;
  std::string_view text_;  // all of `held_`, or else the caller's piece
  std::size_t begin_ = 0;
  Place place_;  // of `begin_`
  bool is_last_ = false;
};

}  // namespace structcache::xml
