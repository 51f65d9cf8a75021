#include "server/http/response_chunks.hpp"

#include <charconv>

#include "core/http/syntax.hpp"

namespace structcache::server {

ResponseChunks::Step ResponseChunks::take(std::string_view input) {
  if (expected_ == Expected::content) {
    const auto content = input.substr(0, std::min<std::uint64_t>(left_in_chunk_, input.size()));
    left_in_chunk_ -= content.size();
    if (left_in_chunk_ == 0) expected_ = Expected::end_of_chunk;
    return {content.size(), content};
  }
  if (expected_ == Expected::end_of_chunk) return take_end_of_chunk(input);
  const auto end = input.find('\n');
  if (is_done() || end == std::string_view::npos) return {};
  auto line = input.substr(0, end);
  has_bare_line_feeds_ = !line.ends_with('\r');
  if (!has_bare_line_feeds_) line.remove_suffix(1);
  return {.consumed = end + 1,
          .defect = expected_ == Expected::size ? take_size(line) : take_trailer(line)};
}

void ResponseChunks::take_end() {
  if (expected_ == Expected::trailer) expected_ = Expected::nothing;
}

// Where lines end in CR LF, a bare line feed shows a size that has taken in the CR.
ResponseChunks::Step ResponseChunks::take_end_of_chunk(std::string_view input) {
  const std::string_view ending = has_bare_line_feeds_ && input.starts_with('\n') ? "\n" : "\r\n";
  if (input.starts_with(ending)) {
    expected_ = Expected::size;
    return {ending.size()};
  }
  return {.defect = ending.starts_with(input) ? "" : "a chunk does not end where its size says"};
}

std::string_view ResponseChunks::take_trailer(std::string_view line) {
  constexpr std::size_t max_trailer_bytes = 128 << 10;
  if (line.empty()) expected_ = Expected::nothing;
  trailer_bytes_ += line.size();
  return trailer_bytes_ > max_trailer_bytes ? "its trailer section is too long" : "";
}

std::string_view ResponseChunks::take_size(std::string_view line) {
  const auto digits = core::cut(line, ';').first;
  const auto* end = std::to_address(digits.end());
  const auto result = std::from_chars(std::to_address(digits.begin()), end, left_in_chunk_, 16);
  if (result.ec != std::errc{} || result.ptr != end) return "a chunk's size is not hexadecimal";
  expected_ = left_in_chunk_ > 0 ? Expected::content : Expected::trailer;
  return {};
}

}  // namespace structcache::server
