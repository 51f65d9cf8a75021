#include "xml/read/text_window.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "xml/read/byte_search.hpp"
#include "xml/text/size.hpp"

namespace structcache::xml {

void TextWindow::extend(std::string_view piece, bool is_last) {
  if (text_.size() != held_.size()) held_ = text_;
  text_ = held_.empty() ? piece : std::string_view(held_ += piece);
  is_last_ = is_last;
}

void TextWindow::drop_before(std::size_t offset) {
  const auto dropped = offset - begin_;
  place_.pass(text_.substr(0, dropped));
  begin_ = offset;
  if (held_.empty()) {
    held_ = text_.substr(dropped);
  } else if (dropped > 0) {
    held_.erase(0, dropped);
    if (dropped > mebibyte) held_.shrink_to_fit();
  }
  text_ = held_;
}

Error TextWindow::broken_at(std::size_t offset, std::string_view cause) const {
  auto place = offset == 0 ? Place() : place_;
  place.pass(between(begin_, std::max(offset, begin_)));
  return {Fault::broken_xml,
          fmt::format("broken XML at line {}, column {}: {}", place.line, place.column, cause)};
}

void TextWindow::Place::pass(std::string_view text) {
  if (line_end == '\r' && text.find('\n') != std::string_view::npos) *this = {'\n'};
  const auto ending = static_cast<unsigned char>(line_end);
  if (const auto lines = count_bytes(text, [ending](Lanes bytes) { return bytes == ending; })) {
    line += lines;
    column = 1;
    text.remove_prefix(text.rfind(line_end) + 1);
  }
  column += count_bytes(text, [](Lanes bytes) { return (bytes & 0xC0) != 0x80; });
}

}  // namespace structcache::xml
