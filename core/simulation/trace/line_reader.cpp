#include "core/simulation/trace/line_reader.hpp"

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

#include <fmt/format.h>
#include <unistd.h>

#include "core/simulation/trace/trace.hpp"

namespace structcache::core::simulation {
namespace {

constexpr unsigned block_size = 64 * 1024;
constexpr std::size_t longest_line = std::size_t{1024} * 1024;

// Names are only compared, so the halves of a surrogate pair may stay apart.
void append_utf8(std::string& text, unsigned unit) {
  const auto append = [&](unsigned byte) { text += static_cast<char>(byte); };
  if (unit < 0x80) {
    append(unit);
    return;
  }
  if (unit < 0x800) {
    append(0xC0 | unit >> 6);
  } else {
    append(0xE0 | unit >> 12);
    append(0x80 | (unit >> 6 & 0x3F));
  }
  append(0x80 | (unit & 0x3F));
}

}  // namespace

void LineReader::Close::operator()(gzFile_s* file) const {
  gzclose(file);
}

LineReader::LineReader(const std::string& path)
    : name_(path == "-" ? "standard input" : path),
      file_(path == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path.c_str(), "rb")) {
  if (!file_)
    throw TraceError(fmt::format("{}: {}", name_, std::generic_category().message(errno)));
}

std::optional<std::string_view> LineReader::next() {
  const auto rest = [&] { return std::string_view(text_).substr(consumed_); };
  const auto line_length = [&] {
    const auto text = rest();
    return static_cast<std::size_t>(
        std::ranges::find_if(text, [](char c) { return c == '\n' || c == '\r'; }) - text.begin());
  };

  if (rest().empty() && !refill()) return std::nullopt;
  if (std::exchange(after_carriage_return_, false) && rest().front() == '\n') {
    ++consumed_;
    return next();
  }
  ++number_;
  auto length = line_length();
  for (; length == rest().size() && refill(); length = line_length()) {
    if (length > longest_line)
      throw TraceError(
          fmt::format("{}:{}: the line is over 1 MiB long, so this is no log", name_, number_));
  }
  const auto line = rest().substr(0, length);
  after_carriage_return_ = rest().substr(length).starts_with('\r');
  consumed_ = std::min(consumed_ + length + 1, text_.size());
  return line;
}

std::string LineReader::read_block() {
  std::string block(block_size, '\0');
  const auto length = gzread(file_.get(), block.data(), block_size);
  int status = Z_OK;
  gzerror(file_.get(), &status);
  if (status == Z_ERRNO)
    throw TraceError(fmt::format("{}: {}", name_, std::generic_category().message(errno)));
  if (status != Z_OK) {
    throw TraceError(fmt::format("{}: the gzip data is {}", name_,
                                 status == Z_BUF_ERROR ? "cut short" : "corrupt"));
  }
  block.resize(length);
  return block;
}

void LineReader::detect_encoding(std::string_view& block) {
  const auto drop = [&](std::string_view mark) {
    const bool found = block.starts_with(mark);
    if (found) block.remove_prefix(mark.size());
    return found;
  };
  // Without a mark, UTF-16 shows in the zero half of its first character.
  const bool half_zero = block.size() > 1 && (block[0] == '\0') != (block[1] == '\0');
  if (drop("\xFF\xFE") || (half_zero && block[1] == '\0')) {
    encoding_ = Encoding::utf16_little;
  } else if (drop("\xFE\xFF") || half_zero) {
    encoding_ = Encoding::utf16_big;
  } else {
    drop("\xEF\xBB\xBF");
    encoding_ = Encoding::bytes;
  }
}

bool LineReader::refill() {
  text_.erase(0, std::exchange(consumed_, 0));
  const auto old_size = text_.size();
  const auto bytes = read_block();
  std::string_view block = bytes;
  if (!encoding_) detect_encoding(block);
  if (encoding_ == Encoding::bytes) {
    text_ += block;
  } else {
    const std::size_t high = encoding_ == Encoding::utf16_big ? 0 : 1;
    for (; block.size() >= 2; block.remove_prefix(2)) {
      append_utf8(text_, static_cast<unsigned char>(block[high]) * 256U +
                             static_cast<unsigned char>(block[1 - high]));
    }
  }
  return text_.size() > old_size;
}

}  // namespace structcache::core::simulation
