#pragma once

// The limits on how far a document's bytes may grow. Both throw Error with Fault::document_limit.

#include <cstddef>

#include "xml/limits.hpp"
#include "xml/read/decompressor.hpp"

namespace structcache::xml {

void check_decoded_size(std::size_t bytes, const DocumentLimits& limits);

// Tells a decompression bomb by its ratio. A short document may be as repetitive as it likes. In a
// longer one each stretch counts by itself, so an honest start buys no credit for what follows.
class RatioGuard {
 public:
  static constexpr std::size_t free_bytes = std::size_t{128} << 20;
  static constexpr std::size_t stretch_bytes = std::size_t{32} << 20;

  // Deflate packs a run of one byte 229 to 1,030 times, by its level, and a generated TV guide less
  // than half as well. The other formats do far better at both.
  static constexpr std::size_t max_deflate_ratio = 200;
  static constexpr std::size_t max_ratio = 2000;

  RatioGuard() = default;
  explicit RatioGuard(Compression compression);

  // Takes the totals so far.
  void check(std::size_t packed, std::size_t unpacked);

 private:
  std::size_t ratio_ = max_ratio;
  std::size_t packed_before_ = 0;
  std::size_t unpacked_before_ = 0;
};

}  // namespace structcache::xml
