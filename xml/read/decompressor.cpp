#include "xml/read/decompressor.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <new>

#include <brotli/decode.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

namespace structcache::xml {
namespace {

// zlib and liblzma keep their places in members of the same names.
template <typename Stream, typename Step>
auto step_stream(Stream& stream, std::string_view& input, std::span<char>& room, Step step) {
  using Count = decltype(stream.avail_in);
  constexpr std::size_t most = std::numeric_limits<Count>::max();
  const auto offered = std::min(input.size(), most);
  const auto space = std::min(room.size(), most);
  stream.next_in = reinterpret_cast<const std::uint8_t*>(input.data());
  stream.avail_in = static_cast<Count>(offered);
  stream.next_out = reinterpret_cast<std::uint8_t*>(room.data());
  stream.avail_out = static_cast<Count>(space);
  const auto status = step();
  input.remove_prefix(offered - stream.avail_in);
  room = room.subspan(space - stream.avail_out);
  return status;
}

class DeflateDecompressor final : public Decompressor {
 public:
  explicit DeflateDecompressor(int window_bits) {
    if (inflateInit2(&stream_, window_bits) != Z_OK) throw std::bad_alloc();
  }
  ~DeflateDecompressor() override { inflateEnd(&stream_); }

  State advance(std::string_view& input, std::span<char>& room) override {
    const auto status =
        step_stream(stream_, input, room, [this] { return inflate(&stream_, Z_NO_FLUSH); });
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status == Z_OK || status == Z_BUF_ERROR) return State::unfinished;
    return status == Z_STREAM_END ? State::finished : State::damaged;
  }

  void restart() override { inflateReset(&stream_); }
  std::size_t memory_bytes() const override { return std::size_t{1} << MAX_WBITS; }

 private:
  z_stream stream_{};
};

// The format allows a window of 16 MiB at most.
class BrotliDecompressor final : public Decompressor {
 public:
  BrotliDecompressor() : state_(BrotliDecoderCreateInstance(nullptr, nullptr, nullptr)) {
    if (!state_) throw std::bad_alloc();
  }
  ~BrotliDecompressor() override { BrotliDecoderDestroyInstance(state_); }

  State advance(std::string_view& input, std::span<char>& room) override {
    auto unread = input.size();
    auto space = room.size();
    const auto* in = reinterpret_cast<const std::uint8_t*>(input.data());
    auto* out = reinterpret_cast<std::uint8_t*>(room.data());
    const auto result = BrotliDecoderDecompressStream(state_, &unread, &in, &space, &out, nullptr);
    if (result == BROTLI_DECODER_RESULT_ERROR) {
      const auto code = BrotliDecoderGetErrorCode(state_);
      const bool lacks_memory = code <= BROTLI_DECODER_ERROR_ALLOC_CONTEXT_MODES &&
                                code >= BROTLI_DECODER_ERROR_ALLOC_BLOCK_TYPE_TREES;
      if (lacks_memory) throw std::bad_alloc();
      return State::damaged;
    }
    input.remove_prefix(input.size() - unread);
    room = room.last(space);
    return result == BROTLI_DECODER_RESULT_SUCCESS ? State::finished : State::unfinished;
  }

  std::size_t memory_bytes() const override { return std::size_t{16} << 20; }

 private:
  BrotliDecoderState* state_;
};

class ZstdDecompressor final : public Decompressor {
 public:
  ZstdDecompressor() : context_(ZSTD_createDCtx()) {
    if (!context_) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(context_, ZSTD_d_windowLogMax, std::countr_zero(max_window_bytes));
  }
  ~ZstdDecompressor() override { ZSTD_freeDCtx(context_); }

  State advance(std::string_view& input, std::span<char>& room) override {
    ZSTD_inBuffer in{input.data(), input.size(), 0};
    ZSTD_outBuffer out{room.data(), room.size(), 0};
    const auto result = ZSTD_decompressStream(context_, &out, &in);
    input.remove_prefix(in.pos);
    room = room.subspan(out.pos);
    switch (ZSTD_getErrorCode(result)) {
      case ZSTD_error_no_error:
        return result == 0 ? State::finished : State::unfinished;
      case ZSTD_error_memory_allocation:
        throw std::bad_alloc();
      case ZSTD_error_frameParameter_windowTooLarge:
        return State::window_too_large;
      default:
        return State::damaged;
    }
  }

  std::size_t memory_bytes() const override { return ZSTD_sizeof_DCtx(context_); }

 private:
  ZSTD_DCtx* context_;
};

class XzDecompressor final : public Decompressor {
 public:
  XzDecompressor() { start(); }
  ~XzDecompressor() override { lzma_end(&stream_); }

  State advance(std::string_view& input, std::span<char>& room) override {
    switch (step_stream(stream_, input, room, [this] { return lzma_code(&stream_, LZMA_RUN); })) {
      case LZMA_OK:
      case LZMA_BUF_ERROR:
        return State::unfinished;
      case LZMA_STREAM_END:
        return State::finished;
      case LZMA_MEM_ERROR:
        throw std::bad_alloc();
      case LZMA_MEMLIMIT_ERROR:
        return State::window_too_large;
      default:
        return State::damaged;
    }
  }

  void restart() override { start(); }
  std::size_t memory_bytes() const override { return lzma_memusage(&stream_); }

 private:
  void start() {
    constexpr std::size_t bookkeeping_bytes = 1 << 20;
    if (lzma_stream_decoder(&stream_, max_window_bytes + bookkeeping_bytes, 0) != LZMA_OK) {
      throw std::bad_alloc();
    }
  }

  lzma_stream stream_{};
};

}  // namespace

std::unique_ptr<Decompressor> Decompressor::of(Compression compression) {
  switch (compression) {
    case Compression::gzip:
      return std::make_unique<DeflateDecompressor>(MAX_WBITS + 16);
    case Compression::zlib:
      return std::make_unique<DeflateDecompressor>(MAX_WBITS);
    case Compression::raw_deflate:
      return std::make_unique<DeflateDecompressor>(-MAX_WBITS);
    case Compression::brotli:
      return std::make_unique<BrotliDecompressor>();
    case Compression::zstd:
      return std::make_unique<ZstdDecompressor>();
    default:
      return std::make_unique<XzDecompressor>();
  }
}

}  // namespace structcache::xml
