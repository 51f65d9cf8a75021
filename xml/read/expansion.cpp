#include "xml/read/expansion.hpp"

#include <fmt/format.h>

#include "xml/error.hpp"
#include "xml/text/size.hpp"

namespace structcache::xml {

void check_decoded_size(std::size_t bytes, const DocumentLimits& limits) {
  if (bytes > limits.max_bytes) {
    throw Error(Fault::document_limit, fmt::format("the document is larger than {} when decoded",
                                                   describe_size(limits.max_bytes)));
  }
}

RatioGuard::RatioGuard(Compression compression) {
  using enum Compression;
  if (compression == gzip || compression == zlib || compression == raw_deflate) {
    ratio_ = max_deflate_ratio;
  }
}

void RatioGuard::check(std::size_t packed, std::size_t unpacked) {
  if (unpacked - unpacked_before_ <= stretch_bytes) return;
  if (unpacked > free_bytes && packed - packed_before_ < stretch_bytes / ratio_) {
    throw Error(Fault::document_limit,
                fmt::format("the document is a decompression bomb: it is larger than {} when "
                            "decoded, and expands more than {} times",
                            describe_size(free_bytes), ratio_));
  }
  packed_before_ = packed;
  unpacked_before_ = unpacked;
}

}  // namespace structcache::xml
