#include "xml/compression/page.hpp"

#include <new>
#include <stdexcept>
#include <utility>
#include <vector>

#define ZDICT_STATIC_LINKING_ONLY
#include <zdict.h>
#include <zstd.h>

#include "xml/runs/wire.hpp"

namespace structcache::xml {
namespace {

// No block of zstd stands for more than 128 KiB, or takes fewer than four bytes.
constexpr std::size_t max_compression_ratio = 1 << 15;
constexpr std::string_view empty_last_block("\1\0\0", 3);

constexpr int min_level_that_looks_far = 5;
constexpr std::size_t min_bytes_that_look_far = 1 << 20;

std::size_t checked(std::size_t result) {
  if (ZSTD_isError(result) != 0) throw std::runtime_error(ZSTD_getErrorName(result));
  return result;
}

}  // namespace

PageWriter::PageWriter(int level, std::string_view dictionary)
    : context_(nullptr, ZSTD_freeCCtx), level_(level), dictionary_(dictionary) {
  if (level == no_compression) return;
  context_.reset(ZSTD_createCCtx());
  if (!context_) throw std::bad_alloc();
  checked(ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_compressionLevel, level));
  checked(ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_contentSizeFlag, 0));
  checked(ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_dictIDFlag, 0));
}

void PageWriter::begin_row(std::size_t bytes) {
  if (!context_) return;
  checked(ZSTD_CCtx_reset(context_.get(), ZSTD_reset_session_only));
  // It only sizes zstd's tables, as the frame is never ended.
  checked(ZSTD_CCtx_setPledgedSrcSize(context_.get(), bytes));
  // One text under several names, as in podcasts, makes columns that echo each other from afar.
  const bool looks_far = level_ >= min_level_that_looks_far && bytes >= min_bytes_that_look_far;
  checked(
      ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_enableLongDistanceMatching, looks_far ? 1 : 0));
  checked(ZSTD_CCtx_loadDictionary(context_.get(), dictionary_.data(), dictionary_.size()));
}

// A page starts with twice the size of its layer, plus one if it is compressed.
Page PageWriter::write(std::string_view layer) {
  std::string page;
  append_number(page, 2 * layer.size() + (context_ ? 1 : 0));
  if (!context_) return std::make_shared<const std::string>(page.append(layer));

  const auto room = ZSTD_compressBound(layer.size());
  const auto buffer = std::make_unique_for_overwrite<char[]>(room);  // NOLINT(*-avoid-c-arrays)
  ZSTD_inBuffer in{layer.data(), layer.size(), 0};
  for (bool is_flushed = false; !is_flushed;) {
    ZSTD_outBuffer out{buffer.get(), room, 0};
    is_flushed = checked(ZSTD_compressStream2(context_.get(), &out, &in, ZSTD_e_flush)) == 0;
    page.append(buffer.get(), out.pos);
  }
  page.shrink_to_fit();
  return std::make_shared<const std::string>(std::move(page));
}

std::size_t decompressed_size(std::span<const Page> pages) {
  std::size_t size = 0;
  for (const auto& page : pages)
    size += WireReader(*page).number(2 * max_compression_ratio * page->size()) / 2;
  return size;
}

std::string decompress_pages(std::span<const Page> pages, std::string_view dictionary) {
  std::string frame;
  const auto size = decompressed_size(pages);
  bool is_compressed = false;
  for (const auto& page : pages) {
    WireReader in(*page);
    is_compressed = in.number() % 2 == 1;
    frame += in.rest();
  }
  if (!is_compressed) return frame;

  frame += empty_last_block;
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(),
                                                                     ZSTD_freeDCtx);
  if (!context) throw std::bad_alloc();
  require_sound(size <= UINT32_MAX);
  std::string layers(size, '\0');
  require_sound(ZSTD_decompress_usingDict(context.get(), layers.data(), size, frame.data(),
                                          frame.size(), dictionary.data(),
                                          dictionary.size()) == size);
  return layers;
}

std::vector<Page> recompress_row(std::span<const Page> pages, std::string_view dictionary,
                                 PageWriter& writer) {
  const auto layers = decompress_pages(pages, dictionary);
  WireReader in(layers);
  std::vector<Page> row;
  writer.begin_row(layers.size());
  for (const auto& page : pages)
    row.push_back(writer.write(in.bytes(decompressed_size({&page, 1}))));
  return row;
}

std::string train_dictionary(std::span<const std::string> samples, std::size_t max_bytes) {
  std::string joined;
  std::vector<std::size_t> sizes;
  for (const auto& sample : samples) {
    joined += sample;
    sizes.push_back(sample.size());
  }
  std::string dictionary(max_bytes, '\0');
  // The default trainer counts a text each time that it occurs, and so picks what compresses by
  // itself. This one counts the samples that have it.
  ZDICT_cover_params_t parameters{};
  parameters.k = 1024;  // the length of the stretches that it picks
  parameters.d = 8;
  parameters.splitPoint = 1;
  parameters.zParams.compressionLevel = 9;
  const auto size =
      ZDICT_trainFromBuffer_cover(dictionary.data(), max_bytes, joined.data(), sizes.data(),
                                  static_cast<unsigned>(sizes.size()), parameters);
  dictionary.resize(ZDICT_isError(size) != 0 ? 0 : size);
  dictionary.shrink_to_fit();
  return dictionary;
}

}  // namespace structcache::xml
