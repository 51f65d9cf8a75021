#pragma once

#include <cstdint>
#include <string_view>

namespace structcache::server {

// Reads a response's chunks (RFC 9112 §7.1) as browsers do: a size may be padded with blanks, a
// line may end in a bare line feed, and extensions and trailers are skipped unread.
class ResponseChunks {
 public:
  struct Step {
    std::size_t consumed = 0;  // 0 if more input is needed
    std::string_view content;  // within the input
    std::string_view defect;   // empty unless the framing is broken
  };

  // Takes one line of framing, or some of one chunk.
  Step take(std::string_view input);

  // The content is whole once the last chunk has come, even if no more does (RFC 9112 §8).
  void take_end();

  bool is_done() const { return expected_ == Expected::nothing; }

 private:
  enum class Expected { size, content, end_of_chunk, trailer, nothing };

  Step take_end_of_chunk(std::string_view input);
  // These give the line's defect.
  std::string_view take_trailer(std::string_view line);
  std::string_view take_size(std::string_view line);

  Expected expected_ = Expected::size;
  std::uint64_t left_in_chunk_ = 0;
  std::size_t trailer_bytes_ = 0;
  bool has_bare_line_feeds_ = false;
};

}  // namespace structcache::server
