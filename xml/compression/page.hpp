#pragma once

// A page is one layer, compressed. The pages of a row are the consecutive pieces of one zstd frame,
// so each leans on those before it, and any first few of them can be read.

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

struct ZSTD_CCtx_s;

namespace structcache::xml {

using Page = std::shared_ptr<const std::string>;

// With it, pages are not compressed.
constexpr int no_compression = 0;

// Writes rows of pages, one after the other.
class PageWriter {
 public:
  // `level` is zstd's. The dictionary must outlive the writer.
  explicit PageWriter(int level, std::string_view dictionary = {});

  // `bytes` is the size of all the layers that may follow.
  void begin_row(std::size_t bytes);
  Page write(std::string_view layer);

 private:
  std::unique_ptr<ZSTD_CCtx_s, std::size_t (*)(ZSTD_CCtx_s*)> context_;
  int level_;
  std::string_view dictionary_;
};

// What these pages claim to hold. Throws DamagedPage.
std::size_t decompressed_size(std::span<const Page> pages);

// The layers that the first pages of a row hold, joined. Throws DamagedPage.
std::string decompress_pages(std::span<const Page> pages, std::string_view dictionary = {});

// The same layers, in a row that `writer` makes. Throws DamagedPage.
std::vector<Page> recompress_row(std::span<const Page> pages, std::string_view dictionary,
                                 PageWriter& writer);

// What documents of one kind have in common, for their pages to lean on. Empty if the samples are
// too few.
std::string train_dictionary(std::span<const std::string> samples, std::size_t max_bytes);

}  // namespace structcache::xml
